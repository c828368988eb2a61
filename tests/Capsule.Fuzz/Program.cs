// Run by ./run. "seeds TARGET DIR" writes a first corpus; "TARGET" serves afl-fuzz, or else tries standard input once.
using Capsule.Fuzz;
using SharpFuzz;

switch (args)
{
    case ["seeds", var name, var folder]:
        foreach (var (index, seed) in Seeds.For(name).Index())
        {
            File.WriteAllBytes(Path.Join(folder, $"{index}"), seed);
        }

        break;
    case [var name]:
        Fuzzer.OutOfProcess.Run(input =>
        {
            using var bytes = new MemoryStream();
            input.CopyTo(bytes);
            Targets.Try(name, bytes.ToArray());
        });
        break;
}
