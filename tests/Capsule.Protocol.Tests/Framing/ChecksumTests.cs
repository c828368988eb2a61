namespace Capsule.Protocol.Tests.Framing;

public class ChecksumTests
{
    // The published CRCs of "123456789".
    private const string CheckValues = """
        8/autosar=df 8/bluetooth=26 8/cdma2000=da 8/darc=15 8/dvb-s2=bc 8/gsm-a=37 8/gsm-b=94 8/hitag=b4
        8/i-432-1=a1 8/i-code=7e 8/lte=ea 8/maxim-dow=a1 8/mifare-mad=99 8/nrsc-5=f7 8/opensafety=3e 8/rohc=d0
        8/sae-j1850=4b 8/smbus=f4 8/tech-3250=97 8/wcdma=25 16/arc=bb3d 16/cdma2000=4c06 16/cms=aee7
        16/dds-110=9ecf 16/dect-r=007e 16/dect-x=007f 16/dnp=ea82 16/en-13757=c2b7 16/genibus=d64e 16/gsm=ce3c
        16/ibm-3740=29b1 16/ibm-sdlc=906e 16/iso-iec-14443-3-a=bf05 16/kermit=2189 16/lj1200=bdf4 16/m17=772b
        16/maxim-dow=44c2 16/mcrf4xx=6f91 16/modbus=4b37 16/nrsc-5=a066 16/opensafety-a=5d38
        16/opensafety-b=20fe 16/profibus=a819 16/riello=63d0 16/spi-fujitsu=e5cc 16/t10-dif=d0db
        16/teledisk=0fb3 16/tms37157=26b1 16/umts=fee8 16/usb=b4c8 16/xmodem=31c3 24/ble=c25a56
        24/flexray-a=7979bd 24/flexray-b=1f23b8 24/interlaken=b4f3e6 24/lte-a=cde703 24/lte-b=23ef52
        24/openpgp=21cf02 24/os-9=200fa5 32/aixm=3010bf7f 32/autosar=1697d06a 32/base91-d=87315576
        32/bzip2=fc891918 32/cd-rom-edc=6ec2edc4 32/cksum=765e7680 32/iscsi=e3069283 32/iso-hdlc=cbf43926
        32/jamcrc=340bc6d9 32/mef=d2c22f51 32/mpeg-2=0376e6e7 32/xfer=bd0be338 64/ecma-182=6c40df5f0b497347
        64/go-iso=b90956c775a41001 64/we=62ec59e3f1a4f00a 64/xz=995dc9bbdf1939fa
        """;

    [Fact]
    public void Every_crc_of_the_catalogue_gives_its_published_check_value() => Assert.Equal(
        CheckValues.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(entry => "crc-" + entry),
        CrcCatalog.All.Select(crc => $"{crc.Name}={crc.Compute("123456789"u8).ToString($"x{2 * crc.Size}", null)}"));

    [Theory]
    [InlineData("sum8", "123456789", 0xDD)]
    [InlineData("sum8-inverted", "123456789", 0x22)]
    [InlineData("xor8", "123456789", 0x31)]
    [InlineData("fletcher8", "abcde", 0xC3EF)]
    [InlineData("fletcher16", "abcde", 0xC8F0)]
    [InlineData("fletcher16", "abcdefgh", 0x0627)]
    [InlineData("CRC-32", "123456789", 0xCBF43926)]
    [InlineData("crc-16/ccitt-false", "123456789", 0x29B1)]
    public void A_name_gives_its_checksum(string name, string text, ulong expected) =>
        Assert.Equal(expected, Checksum.Named(name).Compute(System.Text.Encoding.ASCII.GetBytes(text)));

    [Fact]
    public void A_crc_may_be_given_by_its_parameters()
    {
        Assert.Same(Checksum.Crc16Modbus, Checksum.Crc(16, 0x8005, 0xFFFF, reflect: true));

        // CRC-15/CAN and CRC-14/DARC.
        Assert.Equal(0x059Eu, Checksum.Crc(15, 0x4599).Compute("123456789"u8));
        Assert.Equal(0x082Du, Checksum.Crc(14, 0x0805, reflect: true).Compute("123456789"u8));
    }

    [Fact]
    public void A_bad_checksum_is_refused_with_the_mend()
    {
        TestPackets.AssertRefused("choose from crc-16/arc,", () => Checksum.Named("crc16"));
        TestPackets.AssertRefused("did you mean 'crc-16/modbus'?", () => Checksum.Named("crc-16/modbsu"));
        TestPackets.AssertRefused("more than 16 bits", () => Checksum.Crc(16, 0x18005));
        TestPackets.AssertRefused("unreflected", () => Checksum.Crc(16, 0x8408));
        TestPackets.AssertRefused("8 to 64", () => Checksum.Crc(5, 5));
    }
}
