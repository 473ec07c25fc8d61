using Switch.Wire;

namespace Switch.Tests.Wire;

public class HexTests
{
    [Theory]
    [InlineData("00e0ff")]
    [InlineData(" 00 E0\tFF\r\n")]
    [InlineData("00:e0:ff")]
    [InlineData("00-E0-FF")]
    [InlineData("0x00e0ff")]
    [InlineData("0x00, 0XE0, 0xff")]
    [InlineData("00\u00A0e0ff")]
    public void Hex_is_read_as_people_type_it(string text)
    {
        Assert.True(Hex.TryParse(text, out byte[]? bytes, out _));
        Assert.Equal([0x00, 0xE0, 0xFF], bytes);
    }

    [Theory]
    [InlineData("e0f", "odd number")]
    [InlineData("e 0", "odd number")]
    [InlineData("e0g1", "'g' is not")]
    [InlineData("e0\u001b1", "U+001B is not")]
    [InlineData("0x", "no hex digits")]
    [InlineData("", "no hex digits")]
    public void Anything_else_is_refused_with_its_cause(string text, string cause)
    {
        Assert.False(Hex.TryParse(text, out _, out string? error));
        Assert.Contains(cause, error);
    }
}
