namespace Switch.Dataplane.Probing;

/// <summary>Bounds the answers that one thread sends, so that a flood of probes cannot take its time.</summary>
internal sealed class AnswerLimit
{
    private const int PerMillisecond = 20;
    private const int Burst = 1000;

    private long _allowance = Burst;
    private long _refilledAt;

    public bool TrySpend(long now)
    {
        long elapsed = Math.Clamp(now - _refilledAt, 0, Burst);
        _allowance = Math.Min(Burst, _allowance + (PerMillisecond * elapsed));
        _refilledAt = now;
        if (_allowance == 0)
            return false;
        _allowance--;
        return true;
    }
}
