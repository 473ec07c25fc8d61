using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Filters;
using Switch.Wire;

namespace Switch.Dataplane.Decision;

/// <summary>
/// A shortcut for the commonest frame: untagged Ethernet carrier, unicast, no hop count, a route of up to four bytes.
/// It never drops. Whatever it does not recognise is left to <see cref="Forwarder"/>, which stays the specification.
/// </summary>
internal sealed class ShortRoutes
{
    private const int LongestRoute = 4;
    private const int DeepestCode = 12;
    private const int RouteOffset = Ethernet.HeaderLength + XsrHeader.FixedLength;

    // The eight bytes from the EtherType on, lowest first: EtherType (two), version, kind and epoch, next, hops,
    // length. Then come two bytes of route. The mask keeps the EtherType, and the fields that must be zero.
    private const ulong TypeVersionKindAndHops = 0xFF_00_FC_FFFF;
    private const int EpochShift = 16;
    private const int LengthShift = 40;

    // The first cache line of every matrix, by epoch and then by index.
    private readonly AlignedWords _lines;

    // The value to XOR for each possible start of the label; 0 where no prefix matches.
    private readonly ushort[] _xors = [0];
    private readonly uint _longestByEpoch;
    private readonly uint _type;
    private readonly int _epsilon;
    private readonly int _labelShift = FilterBank.BlockColumns;

    public ShortRoutes(Forwarder forwarder)
    {
        _epsilon = forwarder.Config.Epsilon;
        _type = BinaryPrimitives.ReverseEndianness(forwarder.Carriers.EtherType);
        _lines = new AlignedWords((XsrHeader.Epochs * FilterBank.BlockColumns) << _epsilon);
        int depth = forwarder.UnicastBits;
        if (depth > DeepestCode)
            return;

        _labelShift = FilterBank.BlockColumns - depth;
        _xors = XorTable(forwarder.Config.UnicastCode, depth);
        for (int epoch = 0; epoch < XsrHeader.Epochs; epoch++)
        {
            FilterBank? bank = forwarder.Bank(epoch);
            if (bank is null || bank.Columns < depth)
                continue;
            _longestByEpoch |= (uint)Math.Min(LongestRoute, bank.MaxRouteLength) << (8 * epoch);
            for (int e = 0; e < 1 << _epsilon; e++)
            {
                int matrix = (epoch << _epsilon) + e;
                ReadOnlySpan<uint> line = bank.Blocks(e, 0)[..FilterBank.BlockColumns];
                line.CopyTo(_lines.Span[(matrix * FilterBank.BlockColumns)..]);
            }
        }
    }

    /// <summary>
    /// The value to XOR for each label of <paramref name="depth"/> bits, or 0 where no prefix matches.
    /// </summary>
    public static ushort[] XorTable(IReadOnlyList<UnicastCodeEntry>? code, int depth)
    {
        if (code is null)
            return [.. Enumerable.Range(0, 1 << depth).Select(label => (ushort)label)];
        ushort[] table = new ushort[1 << depth];
        foreach (UnicastCodeEntry entry in code)
        {
            int free = depth - entry.Prefix.Length;
            int first = Convert.ToInt32("0" + entry.Prefix, 2) << free;
            table.AsSpan(first, 1 << free).Fill((ushort)entry.Xor);
        }

        return table;
    }

    /// <summary>The value to XOR with the ingress port id, or 0 to ask the full decision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int XorOf(ReadOnlySpan<byte> frame)
    {
        if (frame.Length < RouteOffset + LongestRoute)
            return 0;

        ref byte start = ref MemoryMarshal.GetReference(frame);
        ulong fields = Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref start, Ethernet.TypeOffset));
        if (!BitConverter.IsLittleEndian || (fields & TypeVersionKindAndHops) != _type)
            return 0;
        int epoch = (int)(fields >> EpochShift) & (XsrHeader.Epochs - 1);
        int length = (byte)(fields >> LengthShift);
        uint longest = (byte)(_longestByEpoch >> (8 * epoch));
        if ((uint)(length - 1) >= longest)
            return 0;

        // In range by construction: the epoch has 2 bits, the index ε, and the shifted label as many as the table.
        uint word = Unsafe.ReadUnaligned<uint>(ref Unsafe.Add(ref start, RouteOffset));
        uint route = word & (uint)((1UL << (8 * length)) - 1);
        uint epochAndFirstByte = (uint)(epoch << 8) | (byte)route;
        nuint matrix = epochAndFirstByte << _epsilon >> 8;
        ref uint line = ref Unsafe.Add(ref _lines.First, matrix * FilterBank.BlockColumns);
        uint label = FilterKernel.MultiplyShort(route, in line);
        return Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_xors), label >> _labelShift);
    }
}
