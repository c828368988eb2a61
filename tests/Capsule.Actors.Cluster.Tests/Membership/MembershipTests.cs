using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Capsule.Actors.Cluster.Membership;
using Capsule.Actors.Cluster.Wire;

namespace Capsule.Actors.Cluster.Tests.Membership;

public sealed class MembershipTests
{
    [Theory]
    [InlineData("", "", "Found", "Stay")]
    [InlineData("", "bc", "Join", "Stay")]
    [InlineData("", "ab", "Join", "Stay")]
    [InlineData("a", "bc", "Restart", "Stay")]
    [InlineData("ad", "bc", "Stay", "Restart")]
    [InlineData("ac", "bc", "Stay", "Stay")]
    public void Of_two_nodes_that_meet_at_most_one_moves(
        string first, string second, string firstMove, string secondMove)
    {
        string[] a = [.. first.Select(name => $"{name}")], b = [.. second.Select(name => $"{name}")];

        Assert.Equal((firstMove, secondMove), ($"{Islands.Meet("a", a, "b", b)}", $"{Islands.Meet("b", b, "a", a)}"));
    }

    [Theory]
    [InlineData("e", "ab", true)]
    [InlineData("e", "", true)]
    [InlineData("e", "cde", false)]
    [InlineData(null, "ab", false)]
    public void A_node_that_left_for_a_larger_cluster_joins_no_other(string? awaited, string met, bool strays) =>
        Assert.Equal(strays, Islands.Strays(awaited, [.. met.Select(name => $"{name}")]));

    [Fact]
    public void No_node_answers_on_a_connection_that_another_made() => Assert.False(
        ClusterConfig.For(new ClusterPlan(new ClusterOptions("pad", "127.0.0.1:1")), logs: false)
            .GetBoolean("akka.remote.use-passive-connections", true));

    [Fact]
    public async Task The_clusters_system_reads_no_message_that_names_a_type()
    {
        var plan = new ClusterPlan(new ClusterOptions("pad", $"127.0.0.1:{FreePort.Next()}"));
        var system =
            await Task.Run(() => ActorSystem.Create(ClusterConfig.SystemName, ClusterConfig.For(plan, logs: false)));
        try
        {
            var json = Encoding.UTF8.GetBytes("""{"$type":"System.Text.StringBuilder, System.Private.CoreLib"}""");
            int[] allowed = [0, 5, 6, 9]; // Null, membership, envelopes and publishing.
            foreach (var id in Enumerable.Range(0, 100).Except(allowed))
            {
                var error = Assert.Throws<SerializationException>(
                    () => system.Serialization.Deserialize(json, id, "System.Object"));
                Assert.Matches("is not taken from other nodes|Cannot find serializer", error.ToString());
            }

            Assert.IsType<RefusingSerializer>(system.Serialization.FindSerializerFor(new StringBuilder()));
            Assert.IsType<MessageSerializer>(system.Serialization.FindSerializerFor(new Bye(1, "")));
        }
        finally
        {
            await system.Terminate();
        }
    }

    [Fact]
    public void A_message_has_a_fixed_form_and_a_damaged_one_is_refused()
    {
        var wire = new MessageSerializer(null);
        var write = new Write(new Head(1, 2), "r", 3, Sending.Lane.Routed, 4, 5, new byte[] { 6 });
        var bytes = wire.ToBinary(write);

        Assert.Equal("w1", wire.Manifest(write));
        Assert.Equal(
            "0000000000000001" + "0000000000000002" + "0000000172" + "0000000000000003" + "00000006526f75746564"
            + "0000000000000004" + "05" + "0000000106",
            Convert.ToHexStringLower(bytes));
        Assert.All(Enumerable.Range(0, bytes.Length),
            cut => Assert.Throws<SerializationException>(() => wire.FromBinary(bytes[..cut], "w1")));
        Assert.Throws<SerializationException>(() => wire.FromBinary(bytes, typeof(Write).AssemblyQualifiedName));
    }
}
