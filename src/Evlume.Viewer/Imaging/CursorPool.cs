namespace Evlume.Viewer.Imaging;

/// <summary>Keeps the latest cursors open, so that playing and stepping go on where they were, and bounds their number.</summary>
internal sealed class CursorPool : IDisposable
{
    /// <summary>One for each side of the wipe, of drafts and of settled cursors.</summary>
    private const int KeptOfEachKind = 2;

    private readonly Lock _gate = new();
    private readonly List<Cursor> _idle = [];

    /// <summary>Lends the nearest open cursor, or a new one. A settled cursor also serves those who would accept a draft.</summary>
    public T Use<T>(Footage footage, ReconstructionOptions options, long timeUs, bool acceptDraft, Func<Cursor, T> work)
    {
        var cursor = Take(options, timeUs, acceptDraft) ?? new(footage, options, timeUs, acceptDraft);
        T result;
        try
        {
            result = work(cursor);
        }
        catch
        {
            cursor.Dispose();
            throw;
        }
        Return(cursor)?.Dispose();
        return result;
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _idle.ForEach(cursor => cursor.Dispose());
            _idle.Clear();
        }
    }

    private Cursor? Take(ReconstructionOptions options, long timeUs, bool acceptDraft)
    {
        lock (_gate)
        {
            var best = _idle
                .Where(cursor => cursor.Options == options && (acceptDraft || !cursor.IsDraft)
                    && cursor.IsNear(timeUs, acceptDraft))
                .MinBy(cursor => cursor.IsDraft);
            if (best is not null)
                _idle.Remove(best);
            return best;
        }
    }

    /// <returns>The cursor that is no longer kept, if any.</returns>
    private Cursor? Return(Cursor cursor)
    {
        if (!cursor.IsUsable)
            return cursor;
        lock (_gate)
        {
            var alike = _idle.FindAll(other => other.IsDraft == cursor.IsDraft);
            var displaced = alike.Find(other => other.Options.Method == cursor.Options.Method)
                ?? (alike.Count == KeptOfEachKind ? alike[0] : null);
            if (displaced is not null)
                _idle.Remove(displaced);
            _idle.Add(cursor);
            return displaced;
        }
    }
}
