using System.Text;
using Capsule.Actors.Recording.Format;

namespace Capsule.Actors.Tests.Recording;

public sealed class DescriptionTests
{
    [Theory]
    [InlineData("flight", true)]
    [InlineData("\u00e5", false)]
    [InlineData("\\ud800", false)]
    public void Definitions_whose_text_is_not_text_count_as_lost(string name, bool isRead)
    {
        var json = $$"""{"run": "a", "started": "2030-01-01T00:00:00Z", "part": 1, "packets": [{"name": "{{name}}"}], "merges": []}""";

        Assert.Equal(isRead, StationDescription.Parse(Encoding.Latin1.GetBytes(json)) is not null);
    }
}
