using System.Text;
using System.Text.RegularExpressions;
using Switch.Tests.Decision;

namespace Switch.Tests.Fuzzing;

/// <summary>
/// Makes new inputs from known ones: by bytes, and for text by whole values, which keeps its syntax intact.
/// </summary>
internal sealed partial class Mutator(Random random, IReadOnlyList<byte[]> corpus, bool isText)
{
    private const int LongestInput = 70_000;

    private static readonly uint[] Numbers =
    [
        0,
        1,
        2,
        4,
        6,
        8,
        12,
        14,
        17,
        20,
        40,
        0x3E,
        59,
        127,
        128,
        143,
        251,
        252,
        253,
        255,
        0x0800,
        0x8100,
        0x86DD,
        0x8847,
        0x88B5,
        0xFFFF,
        0x7FFFFFFF,
        0xFFFFFFFF,
    ];
    private static readonly string[] Values =
    [
        "0",
        "1",
        "-1",
        "3",
        "8",
        "1023",
        "1024",
        "65536",
        "2147483647",
        "1e9",
        "0.5",
        "null",
        "true",
        "[]",
        "{}",
        "[[]]",
        "\"\"",
        "\"0\"",
        "\"ff02::1\"",
        "\"\\ud800\"",
        "\"é:\"",
    ];

    public byte[] Next()
    {
        byte[] input = random.Pick(corpus);
        bool byValue = isText && random.Next(4) > 0;
        for (int changes = 1 << random.Next(byValue ? 2 : 4); changes > 0; changes--)
            input = byValue ? ChangeValue(input) : ChangeBytes(input);
        return input.Length > LongestInput ? input[..LongestInput] : input;
    }

    // A string that is not a key, a word or number, or an innermost list or object.
    [GeneratedRegex(
        """(?<=[:\[,=\s])("[^"]*"(?!:)|[\w.-]+(?=[\s,\]}])|\[[^\[\]]*\]|\{[^{}]*\})""",
        RegexOptions.RightToLeft
    )]
    private static partial Regex Value();

    private byte[] ChangeValue(byte[] input)
    {
        string text = Encoding.UTF8.GetString(input);
        if (Value().Match(text, random.Next(text.Length + 1)) is not { Success: true } old)
            return ChangeBytes(input);
        string value = random.Next(3) switch
        {
            0 => random.Pick(Values),
            1 => Value().Match(text, random.Next(text.Length + 1)).Value,
            _ => random.Next(2) == 0 ? $"{old.Value}, {old.Value}" : $"{random.Next(10)}",
        };
        return Encoding.UTF8.GetBytes(text[..old.Index] + value + text[(old.Index + old.Length)..]);
    }

    private byte[] ChangeBytes(byte[] input)
    {
        int at = random.Next(input.Length + 1);
        int length = Math.Min(input.Length - at, 1 << random.Next(6));
        byte[] other = random.Pick(corpus);
        int from = random.Next(other.Length + 1);
        return random.Next(9) switch
        {
            0 when length > 0 => Splice(1, [(byte)(input[at] ^ (1 << random.Next(8)))]),
            1 when length > 0 => Splice(1, [(byte)(input[at] + random.Next(-8, 9))]),
            2 => Overwrite([(byte)random.Next(256)]),
            3 or 4 => Overwrite(Number()),
            5 => Splice(length, []),
            6 => Splice(0, random.Next(32) == 0 ? new byte[random.Next(LongestInput)] : input[at..(at + length)]),
            7 => Splice(random.Next(2) * (input.Length - at), other[from..random.Next(from, other.Length + 1)]),
            _ => input[..at],
        };

        byte[] Overwrite(byte[] bytes) => Splice(Math.Min(bytes.Length, input.Length - at), bytes);

        byte[] Splice(int removed, byte[] added) => [.. input.AsSpan(0, at), .. added, .. input.AsSpan(at + removed)];
    }

    private byte[] Number()
    {
        byte[] bytes = BitConverter.GetBytes(random.Pick(Numbers))[..(1 << random.Next(3))];
        if (random.Next(2) == 0)
            Array.Reverse(bytes);
        return bytes;
    }
}
