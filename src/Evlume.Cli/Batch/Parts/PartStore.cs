using Evlume.Cli.Batch.State;
using Evlume.IO;
using Evlume.IO.Output;
using Evlume.IO.Sequences;

namespace Evlume.Cli.Batch.Parts;

/// <summary>The plan, the profile and the finished parts of one recording. Parts are raw, whatever the output will be.</summary>
internal sealed class PartStore
{
    private const string Prefix = "parts-";

    private readonly string _folder;

    /// <summary>Parts that were made otherwise, or by another version, are in another folder, so they cannot be mixed up.</summary>
    public PartStore(Ledger ledger, string fingerprint, long lengthUs) =>
        _folder = Path.Combine(ledger.Folder, Prefix + Fingerprint.Of([fingerprint, $"{lengthUs}", Tool.Version]));

    private PartStore(string folder) => _folder = folder;

    private string PlanPath => Path.Combine(_folder, "plan.json");

    private string ProfilePath => Path.Combine(_folder, "profile.json");

    /// <summary>A sentence on how many parts are made; null for an output that is not in parts.</summary>
    public static string? Progress(Ledger ledger) => FoldersOf(ledger).Select(folder => new PartStore(folder))
        .Select(store => store.ReadPlan() is { Count: > 1 } plan ? $"{store.CountMade(plan)} of {plan.Count} parts are made." : null)
        .FirstOrDefault();

    public static void DeleteAll(Ledger ledger) => Array.ForEach(FoldersOf(ledger), Leftovers.Delete);

    public PartPlan? ReadPlan() => StateFile.Read<PartPlan>(PlanPath);

    public CameraProfile ReadProfile() => ProfileFile.Load(ProfilePath);

    public void Begin(PartPlan plan, CameraProfile profile)
    {
        ProfileFile.Save(profile, ProfilePath, replace: true);
        StateFile.Write(PlanPath, plan);
    }

    public double? ReadGainStep(int part) => StateFile.Read<StoredGain>(GainPath(part))?.Step;

    public void WriteGainStep(int part, double step) => StateFile.Write(GainPath(part), new StoredGain(step));

    public bool IsMade(int part) => StateFile.Read<Receipt>(ReceiptPath(part))?.Bytes == BytesOf(part);

    public int CountMade(PartPlan plan) => Enumerable.Range(0, plan.Count).Count(IsMade);

    /// <summary>The caller holds the part's lock. The receipt comes last, so only a whole part has one.</summary>
    public void Write(int part, IEnumerable<OutputImage> images, bool withDeviation)
    {
        Leftovers.Clear([.. PathsOf(part), ReceiptPath(part)]);
        using var intensities = TargetOf(part).Open();
        using var deviations = withDeviation ? TargetOf(part).Deviation.OpenWithoutTimes() : null;
        long count = 0;
        foreach (var image in images)
        {
            intensities.Write(image.TimeUs, image.Raster);
            deviations?.Write(image.TimeUs, image.DeviationRaster!);
            count++;
        }
        deviations?.Complete();
        intensities.Complete();
        StateFile.Write(ReceiptPath(part), new Receipt(count, BytesOf(part)));
    }

    /// <summary>The parts that hold any image.</summary>
    public List<Part> Open(PartPlan plan, bool withDeviation) =>
    [
        .. Enumerable.Range(0, plan.Count).Where(part => StateFile.Read<Receipt>(ReceiptPath(part))?.Images != 0).Select(TargetOf)
            .Select(target => new Part(
                new NpySequence(target.Path, target.TimesPath), withDeviation ? new NpySequence(target.Deviation.Path, null) : null)),
    ];

    private static string[] FoldersOf(Ledger ledger) => Directory.GetDirectories(ledger.Folder, Prefix + "*");

    private OutputTarget TargetOf(int part) => new(Path.Combine(_folder, $"{part}.npy"), OutputFormat.Npy) { Replace = true };

    private string ReceiptPath(int part) => Path.Combine(_folder, $"{part}.json");

    private string GainPath(int part) => Path.Combine(_folder, $"{part}.gain.json");

    private string[] PathsOf(int part) => [TargetOf(part).Path, TargetOf(part).TimesPath!, TargetOf(part).Deviation.Path];

    private long BytesOf(int part) => PathsOf(part).Select(path => new FileInfo(path)).Sum(file => file.Exists ? file.Length : 0);

    private sealed record Receipt(long Images, long Bytes);

    private sealed record StoredGain(double Step);
}
