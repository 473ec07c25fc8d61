namespace Switch.LiveTests.Cards.Guests;

/// <summary>A network card that QEMU emulates.</summary>
/// <param name="Driver">The guest's module for it.</param>
/// <param name="Device">What follows QEMU's <c>-device</c>.</param>
/// <param name="TapQueues">The queues of the tap at the far end of its cable.</param>
/// <param name="ReportsPulledCable">Whether the emulation tells the driver when the carrier goes.</param>
internal sealed record Card(string Driver, string Device, int TapQueues = 1, bool ReportsPulledCable = true)
{
    public static readonly Card Virtio = new("virtio_net", "virtio-net-pci");

    /// <summary>It has more queues than the guest has CPUs, and the driver takes the spare ones for XDP.</summary>
    public static readonly Card SpareQueueVirtio = new("virtio_net", "virtio-net-pci,mq=on,vectors=10", TapQueues: 4);

    public static readonly Card E1000e = new("e1000e", "e1000e", ReportsPulledCable: false);

    public static readonly Card Vmxnet3 = new("vmxnet3", "vmxnet3");
}
