using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Http;
using Prometheus;

namespace Capsule.Actors.Web.Api;

/// <summary><c>GET /metrics</c>: the station's instruments as Prometheus text.</summary>
/// <remarks>
/// The library's own adapter would call every counter a gauge, and keep the series of a removed port.
/// </remarks>
internal static class MetricsRoute
{
    public static Task AnswerAsync(Station station, HttpContext http)
    {
        var registry = Metrics.NewCustomRegistry();
        var factory = Metrics.WithCustomRegistry(registry);
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == station)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, value, tags, _) => Add(factory, instrument, value, tags[0]));
        listener.SetMeasurementEventCallback<double>(
            (instrument, value, tags, _) => Add(factory, instrument, value, tags[0]));
        listener.Start();
        listener.RecordObservableInstruments();

        http.Response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
        return registry.CollectAndExportAsTextAsync(http.Response.Body, http.RequestAborted);
    }

    private static void Add(
        MetricFactory factory, Instrument instrument, double value, KeyValuePair<string, object?> tag)
    {
        var name = instrument.Name.Replace('.', '_') + (instrument.Unit == "s" ? "_seconds" : "");
        if (instrument is ObservableCounter<long>)
        {
            factory.CreateCounter($"{name}_total", $"{instrument.Description}", tag.Key).WithLabels($"{tag.Value}")
                .IncTo(value);
        }
        else
        {
            factory.CreateGauge(name, $"{instrument.Description}", tag.Key).WithLabels($"{tag.Value}").Set(value);
        }
    }
}
