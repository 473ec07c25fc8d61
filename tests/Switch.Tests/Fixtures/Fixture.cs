using Switch.Dataplane.Configuration;
using Switch.Wire;

namespace Switch.Tests.Fixtures;

/// <summary>The committed sample files, and frames that suit them.</summary>
internal static class Fixture
{
    public const ulong HostA = 0x0200_0000_00AA;
    public const ulong HostB = 0x0200_0000_00BB;
    public const ulong Broadcast = 0xFFFF_FFFF_FFFF;

    /// <summary>
    /// Site 7, with access ports 0 and 1 and core ports 2 and 3. In epoch 0, a route's bits are its interface label.
    /// </summary>
    public static string EdgeSwitchPath { get; } = PathOf("switch-v1.json");

    public static SwitchConfig EdgeSwitch { get; } =
        SwitchFile.Parse(File.ReadAllBytes(EdgeSwitchPath), EdgeSwitchPath);

    public static string PathOf(string name) => Repository.File($"tests/Switch.Tests/Fixtures/{name}");

    /// <summary>A host's frame: UDP from 192.0.2.1, port 40000, to 192.0.2.2, with no payload and no padding.</summary>
    public static byte[] HostFrame(ulong destination, ulong source) =>
        Convert.FromHexString(
            $"{destination:x12}{source:x12}0800" + "4500001c000100004011f6ccc0000201c0000202" + "9c409c4100080000"
        );

    public static byte[] XsrFrame(
        byte[] route,
        byte[]? payload = null,
        Carrier carrier = Carrier.Ethernet,
        LabelKind kind = LabelKind.Unicast,
        int epoch = 0,
        byte next = NextProtocol.None,
        byte hops = 0,
        ulong destination = 0x0200_0000_0002,
        ulong source = 0x0200_0000_0001,
        CarrierSettings? settings = null
    )
    {
        byte[] frame = new byte[FrameBuilder.Overhead(carrier, route.Length) + (payload?.Length ?? 0)];
        XsrHeader header = XsrHeader.Write(new byte[XsrHeader.MaxLength], kind, epoch, next, hops, route);
        FrameBuilder.Write(frame, carrier, settings ?? CarrierSettings.Default, destination, source, header, payload);
        return frame;
    }

    public static byte[] ProbeRequest(ulong token)
    {
        byte[] payload = new byte[Probe.FixedLength];
        new Probe { Token = token }.Write(payload);
        return payload;
    }
}
