namespace Switch.LiveTests.Cards.Guests;

/// <summary>The guest that the tests of one class share. It boots only when a test asks for it.</summary>
public sealed class SharedGuest : IDisposable
{
    private Guest? _guest;

    public void Dispose() => _guest?.Dispose();

    /// <summary>The guest, with its cards as they were at boot. If an earlier test lost it, it boots again.</summary>
    internal Guest Take(Machine machine)
    {
        if (_guest is { IsLost: false })
        {
            _guest.ResetCards();
            return _guest;
        }

        _guest?.Dispose();
        _guest = null;
        return _guest = new Guest(machine);
    }
}
