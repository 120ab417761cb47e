using Evlume.IO.Sequences;
using Evlume.IO.Text;

namespace Evlume.IO.Frames;

/// <summary>Finds images and their times in the ways that data sets and people lay them out.</summary>
internal sealed class FrameFinder(ReadOptions options)
{
    private static readonly string[] ListNames =
        ["images", "frames", "timestamps", "timestamp", "times", "image_timestamps", "frame_timestamps", "images_timestamps",
            "frame_times"];

    private static readonly string[] FolderNames = ["images", "images_corrected", "imgs", "frames", "img", "rgb", "image_raw", "aps"];

    private static readonly string[] SideFolders = ["", "rectified", "distorted"];
    private static readonly string[] VideoListEndings = [".times.txt", "_timestamps.txt", "_times.txt"];

    /// <summary>A folder of images, a list of images and times, or a video.</summary>
    public SeparateFrames At(string path)
    {
        if (Directory.Exists(path))
        {
            return FrameFiles.ImagesIn(path).Count > 0 ? OfFolder(path, root: null)
                : Within(path, camera: null)
                    ?? throw new EvlumeException($"{path} holds no PNG, JPEG, TIFF or PGM images: check --frames.");
        }
        if (!File.Exists(path))
            throw new EvlumeException($"{path} does not exist: check --frames.");
        if (Path.GetExtension(path).ToLowerInvariant() is ".txt" or ".csv" or ".tsv")
        {
            return OfList(path, null)
                ?? throw new EvlumeException($"{path} names no images: pass their folder as --frames, and this as --frame-times.");
        }
        var video = new VideoFile(path, options.Notify);
        string stem = Path.ChangeExtension(path, null);
        string? list = VideoListEndings.Select(end => stem + end).FirstOrDefault(File.Exists);
        var times = GivenTimes(video) ?? (list is null ? video.Times : FrameList.Read(list).Times);
        return SeparateFrames.Paired(video, times, null, options.Notify);
    }

    /// <summary>The frames in a recording's folder, if it has any.</summary>
    public SeparateFrames? Within(string folder, string? camera)
    {
        bool timesGiven = options is not { FrameTimesPath: null, FrameRate: null };
        if (!timesGiven && Lists(folder).Select(list => OfList(list, null)).OfType<SeparateFrames>().FirstOrDefault() is { } listed)
            return listed;
        string side = camera ?? "left";
        string? images = Directory.EnumerateDirectories(folder).Order(StringComparer.Ordinal)
            .Where(path => FolderNames.Contains(Path.GetFileName(path), StringComparer.OrdinalIgnoreCase))
            .SelectMany(path => SideFolders.Select(kind => Path.Combine(path, side, kind)).Prepend(path))
            .FirstOrDefault(path => Directory.Exists(path) && FrameFiles.ImagesIn(path).Count > 0);
        images ??= (timesGiven || Lists(folder).Any()) && FrameFiles.ImagesIn(folder).Count > 0 ? folder : null;
        return images is null ? null : OfFolder(images, folder);
    }

    /// <summary>The times that the options give some images, if they do.</summary>
    public FrameTimes? GivenTimes(IImageStore images) =>
        GivenRate(images) ?? (options.FrameTimesPath is { } path ? FrameList.Read(path).Times : null);

    private static IEnumerable<string> Lists(string folder, params string[] moreNames) =>
        from name in moreNames.Concat(ListNames)
        from extension in (string[])[".txt", ".csv"]
        let path = Path.Combine(folder, name + extension)
        where File.Exists(path)
        select path;

    private static ExposureList? Exposures(IEnumerable<string> folders) =>
        folders.Select(folder => Path.Combine(folder, ExposureList.FileName)).FirstOrDefault(File.Exists) is { } path
            ? new(path)
            : null;

    // The folder and those above it: up to the recording's own, or as far as DSEC keeps its lists from its images.
    private static List<string> Around(string folder, string? root)
    {
        List<string> folders = [Path.TrimEndingDirectorySeparator(folder)];
        int levels = root is not null
            ? Path.GetRelativePath(root, folder).Split(Path.DirectorySeparatorChar).Count(part => part is not ("." or ""))
            : Path.GetFileName(folders[0]) is "rectified" or "distorted" ? 2 : 1;
        while (folders.Count <= levels && Path.GetDirectoryName(Path.GetFullPath(folders[^1])) is { } parent)
            folders.Add(parent);
        return folders;
    }

    // A path from another machine is tried by ever shorter endings.
    private static string? Locate(string name, string folder)
    {
        string[] parts = name.Split('/');
        return parts.Select((_, index) => Path.Combine(folder, string.Join('/', parts[index..]))).FirstOrDefault(File.Exists);
    }

    private static ExactNumber? NumberInName(string path)
    {
        string stem = Path.GetFileNameWithoutExtension(path);
        return ExactNumber.TryParse(stem[stem.TrimEnd([.. "0123456789."]).Length..].TrimStart('.'), out var number) ? number : null;
    }

    // The numbers that end the images' names, if each has one and they rise.
    private static ExactNumber[]? Numbers(List<string> images)
    {
        ExactNumber[] numbers = [.. images.Select(NumberInName).OfType<ExactNumber>()];
        return numbers.Length == images.Count && numbers.Zip(numbers.Skip(1)).All(pair => pair.First.Value < pair.Second.Value)
            ? numbers
            : null;
    }

    // Counters are whole, and go up in small steps.
    private static bool AreTimes(ExactNumber[] numbers) =>
        numbers.Zip(numbers.Skip(1)).All(pair => pair.First.Exponent < 0 || pair.Second.Value - pair.First.Value > 200);

    private FrameTimes? GivenRate(IImageStore images) =>
        options.FrameRate is { } rate ? FrameTimes.AtRate(images.Name, images.Count, rate) : null;

    private SeparateFrames? OfList(string path, string? imageFolder)
    {
        var (times, names) = FrameList.Read(path);
        if (names is null || (imageFolder is not null && !names.Any(FrameFiles.IsImageName)))
            return null;
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string[] places = imageFolder is null ? [folder, .. FolderNames.Select(name => Path.Combine(folder, name))] : [imageFolder];
        string? Find(string name) => places.Select(place => Locate(name, place)).OfType<string>().FirstOrDefault();
        var rows = names.Select((name, row) => (Path: Find(name), Row: row)).ToList();
        var found = rows.Where(row => row.Path is not null).Select(row => (Path: row.Path!, Time: times.Values[row.Row])).ToList();
        if (found.Count == 0)
        {
            throw new EvlumeException(
                $"{path} lists images such as {TextRow.Quote(names[0])}, but none of them is in {imageFolder ?? folder}.");
        }
        if (found.Count < rows.Count)
        {
            string example = TextRow.Quote(names[rows.First(row => row.Path is null).Row]);
            options.Notify?.Invoke(
                $"{path}: {rows.Count - found.Count} of its {rows.Count} images, such as {example}, are missing and left out.");
        }

        // A list that a script wrote in the order frame1, frame10, frame2 is put right. One whose clock was reset is not.
        var ranks = found.Select(row => row.Path).Distinct().InNaturalOrder().Index()
            .ToDictionary(rank => rank.Item, rank => rank.Index);
        var byName = found.OrderBy(row => ranks[row.Path]).ToList();
        if (byName.Zip(byName.Skip(1)).All(pair => pair.First.Time.Value < pair.Second.Time.Value))
            found = byName;
        var images = new FrameFiles(path, [.. found.Select(row => row.Path)], options.Notify);
        return new(images, times with { Values = [.. found.Select(row => row.Time)] }, Exposures([folder]));
    }

    private SeparateFrames OfFolder(string folder, string? root)
    {
        var (paths, around) = (FrameFiles.ImagesIn(folder), Around(folder, root));
        var images = new FrameFiles(folder, paths, options.Notify);
        if (GivenRate(images) is { } steady)
            return new(images, steady);
        string own = Path.GetFileName(around[0]);
        string? list = options.FrameTimesPath
            ?? around.SelectMany(place => Lists(place, own, own + "_timestamps", own + "_times")).FirstOrDefault();
        if (list is not null && root is null && options.FrameTimesPath is null && Path.GetDirectoryName(list) != around[0])
            options.Notify?.Invoke($"{folder}: the frames' times are taken from {list} (--frame-times overrides this).");
        if (list is not null && OfList(list, folder) is { } named)
            return named;

        var (exposures, numbers) = (Exposures(around), Numbers(paths));
        if ((list is null ? exposures?.Starts : FrameList.Read(list).Times) is { } times)
            return SeparateFrames.Paired(images, WithoutDropped(times, numbers, folder), exposures, options.Notify);
        if (numbers is { Length: > 1 } && AreTimes(numbers))
        {
            options.Notify?.Invoke($"{folder}: the images' names are taken for their times (--frame-times overrides this).");
            return new(images, new(folder, numbers, null));
        }
        throw new EvlumeException(
            $"{folder} has no list of times for its images: pass --frame-times with a file of one time a line, or --frame-rate.");
    }

    // Where the images' numbers have gaps and the list is longer by as much, each number is a line of the list.
    private FrameTimes WithoutDropped(FrameTimes times, ExactNumber[]? numbers, string folder)
    {
        if (numbers is null || times.Values.Count <= numbers.Length || numbers.Any(number => number.Exponent != 0))
            return times;
        long first = numbers[0].Digits, last = numbers[^1].Digits;
        long origin = last == times.Values.Count || (first == 1 && last < times.Values.Count - 1) ? 1 : 0;
        if (first < origin || last - origin >= times.Values.Count || last - origin == numbers.Length - 1)
            return times;
        options.Notify?.Invoke(
            $"{folder} has {numbers.Length} images for {times.Values.Count} times: each takes the time that its number gives.");
        return times with { Values = [.. numbers.Select(number => times.Values[(int)(number.Digits - origin)])] };
    }
}
