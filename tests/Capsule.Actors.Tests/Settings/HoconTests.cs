using System.Text;
using Akka.Configuration;
using Capsule.Actors.Settings;
using CsCheck;

namespace Capsule.Actors.Tests.Settings;

public sealed class HoconTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("", "{}")]
    [InlineData("a.b = 1, a { c : 2 } # note\na.b = 3 // note", "{a: {b: 3, c: 2}}")]
    [InlineData("{ \"a\":\n [1, {\"b\":null}], \"c\":\n \"x\\u0041\" }", "{a: [1, {}], c: xA}")]
    [InlineData("a\n{\n b = [\n1\n2,\n]\n}", "{a: {b: [1, 2]}}")]
    [InlineData("a = host:1, b = /dev/ttyACM0, c = Link::Flight, d = http://x/y", "{a: host:1, b: /dev/ttyACM0, c: Link::Flight, d: http://x/y}")]
    [InlineData("a = 5 sec  , b = \"\"\"x\ny\"\"\"", "{a: 5 sec, b: x\\ny}")]
    [InlineData("a = 1\na = ${a}", "{a: 1}")]
    [InlineData("a = [1]\na = ${a} [2]\na += 3\nb += 4", "{a: [1, 2, 3], b: [4]}")]
    [InlineData("a = ${b} { y = 3, z = ${a.x} }\nb { x = 1, y = 2 }", "{a: {x: 1, y: 3, z: 1}, b: {x: 1, y: 2}}")]
    [InlineData("a = ${SET}/x, b = 1, b = ${?UNSET}, c = 1, c = ${?SET}, d = ${?UNSET}", "{a: env/x, b: 1, c: env}")]
    [InlineData("SET = ${SET}", "{SET: env}")]
    [InlineData("a { x = 1 }\na = null\na { y = 2 }", "{a: {y: 2}}")]
    [InlineData("include-dirs = [], include = 1, \"a.b\" = 2", "{include-dirs: [], include: 1, a.b: 2}")]
    public void Reads(string text, string expected) => Assert.Equal(expected, Plain(Parse(text)));

    [Theory]
    [InlineData("a {\n b = 1\n", 1, "never closed")]
    [InlineData("x = 1\na = [1,\n 2\nb = 3", 2, "add its ']'")]
    [InlineData("a {\n b = [1\n}", 2, "add its ']'")]
    [InlineData("\na = \"x\nb = 1", 2, "quote is not closed")]
    [InlineData("a { }\n}\nb = 1", 2, "closes nothing")]
    [InlineData("a =\nb = 1", 1, "'a' has no value")]
    [InlineData("a =\nb { c = 1 }", 1, "'a' has no value")]
    [InlineData("a { b = }", 1, "'b' has no value")]
    [InlineData("a = 1 b = 2", 1, "comma")]
    [InlineData("a = 1,5", 1, "not followed by")]
    [InlineData("a = [1,,2]", 1, "unexpected ','")]
    [InlineData("\n\na = ${UNSET}", 3, "${UNSET}")]
    [InlineData("a = ${b}\nb = ${a}", 2, "depends on itself")]
    [InlineData("a { b = ${a} }", 1, "holds itself")]
    [InlineData("a = “x”", 1, "typographic")]
    [InlineData("a = 'x'", 1, "double quotes")]
    [InlineData("a = $HOME", 1, "${NAME}")]
    [InlineData("a = \"C:\\data\"", 1, "backslash")]
    [InlineData("a = 1\na += 2", 2, "adds to a list")]
    [InlineData("include url(\"x\")", 1, "only files")]
    [InlineData("\ninclude \"absent.conf\"", 2, "does not exist")]
    public void Refuses_with_the_line(string text, int line, string reason)
    {
        var error = Assert.Throws<SettingsException>(() => Parse(text));

        Assert.StartsWith($"HOCON.conf:{line}: ", error.Message);
        Assert.Contains(reason, error.Reason);
    }

    [Theory]
    [InlineData(65001, true, "\r\n")]
    [InlineData(65001, false, "\r")]
    [InlineData(1200, true, "\r\n")]
    [InlineData(1200, false, "\n")]
    [InlineData(1201, true, "\n")]
    [InlineData(12000, true, "\n")]
    [InlineData(28591, false, "\r\n")]
    public void Reads_files_as_editors_save_them(int codePage, bool mark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(codePage);
        byte[] bytes =
            [.. mark ? encoding.Preamble : [], .. encoding.GetBytes($"a = 1{lineEnd}unit = \"°C\"{lineEnd}")];

        var root = SettingsFile.Load(_folder.Write("a.conf", bytes));

        Assert.Equal("{a: 1, unit: °C}", Plain(root));
        Assert.Equal(2, root["unit"].Place.Line);
    }

    [Fact]
    public void An_included_file_keeps_its_own_folder_lines_and_substitutions()
    {
        var inner = _folder.Write("sub/inner.conf", "name = x.h\nfile = ${name}\nbaud = fast");
        var root = SettingsFile.Load(_folder.Write("a.conf", """
            a { include required(file("sub/inner")), own = y.h }
            include optional("absent.conf")
            """));

        Assert.Equal(_folder.PathOf("sub/x.h"), root["a"]["file"].AsPath());
        Assert.Equal(_folder.PathOf("y.h"), root["a"]["own"].AsPath());
        Assert.StartsWith($"{inner}:3: ", Assert.Throws<SettingsException>(() => root["a"]["baud"].AsInt32()).Message);
    }

    [Fact]
    public void Every_limit_is_a_refusal()
    {
        _folder.Write("loop.conf", "include \"loop.conf\"");
        for (var i = 0; i < 20; i++)
        {
            _folder.Write($"deep{i}.conf", $"include \"deep{i + 1}.conf\"");
        }

        _folder.Write("empty.conf", "");
        Refused("includes itself", "include \"loop.conf\"");
        Refused("more than 16 deep", "include \"deep0.conf\"");
        Refused("1024 includes", Lines(2000, _ => "include \"empty.conf\""));
        Refused("4 MiB", new string(' ', 5 << 20));
        Refused("64 deep", "a = " + new string('[', 100_000));
        Refused("64 deep", Lines(100_000, _ => "a {"));
        Refused("64 deep", string.Join('.', Enumerable.Repeat("a", 100_000)) + " = 1");
        Refused("wait for each other", Lines(10_000, i => $"a{i} = ${{a{i + 1}}}"));
        Refused("grow beyond", "a0 = x\n" + Lines(50, i => $"a{i + 1} = ${{a{i}}}${{a{i}}}"));
        Refused("grow beyond", "a0 = x\n" + Lines(50, i => $"a{i + 1} = [${{a{i}}}, ${{a{i}}}]"));
        Refused("grow beyond", $"a = {new string('x', 1 << 20)}\n" + Lines(100, i => $"b{i} = ${{a}}"));

        static string Lines(int count, Func<int, string> line) =>
            string.Join('\n', Enumerable.Range(0, count).Select(line));

        void Refused(string reason, string text) => Assert.Contains(
            reason, Assert.Throws<SettingsException>(() => SettingsFile.Load(_folder.Write("a.conf", text))).Reason);
    }

    [Fact]
    public void Any_text_is_read_or_refused_with_a_line()
    {
        string[] pieces =
            ["a", "b", ".", " ", "\n", "=", ":", "+=", "{", "}", "[", "]", ",", "\"", "\"\"\"", "\\", "${a}", "${?b}", "${", "#", "a=", "b{"];
        Seeded.Check(Gen.Int[0, pieces.Length - 1].Select(i => pieces[i]).Array[0, 16].Select(parts => string.Concat(parts)), text =>
            Assert.True(Record.Exception(() => Parse(text).ToHocon()) is null or SettingsException { Line: > 0 }, text));
    }

    [Fact]
    public void Akka_reads_a_section_as_it_was_meant()
    {
        var akka = Parse("""akka { loglevel = ${SET}, a."b c" = ["x\"y", "C:\\é"], t = 5s, on = on, e {} }""")["akka"];

        var config = ConfigurationFactory.ParseString("akka " + akka.ToHocon());

        Assert.Equal("env", config.GetString("akka.loglevel"));
        Assert.Equal(["x\"y", "C:\\é"], config.GetStringList("akka.a.\"b c\""));
        Assert.Equal((TimeSpan.FromSeconds(5), true), (config.GetTimeSpan("akka.t"), config.GetBoolean("akka.on")));
    }

    private static Setting Parse(string text) =>
        SettingsFile.Parse(text, environment: name => name == "SET" ? "env" : null);

    private static string Plain(Setting node) => node.ToHocon().Replace("\"", "");
}
