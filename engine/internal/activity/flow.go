package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A flow counts what one end has got through to the other within the window.
type flow struct {
	messages        int64
	delays          measure.Recorder
	retransmissions int64
	// How often a message was through before the next came: at all, and in the second half of the window.
	emptied, emptiedLate int64
}

type flowMeasures struct {
	throughput *measure.Measure
	delay      measure.DistributionMeasures
	backlog    *measure.Measure
	overloaded *measure.Measure
}

func declareFlow(name, title string) flowMeasures {
	return flowMeasures{
		measure.Declare(measure.Measure{Name: name + "_kbit_s", Title: title, Kind: measure.Throughput, LowIsBad: true}),
		measure.DeclareDistribution(name+"_delay", title+" delay"),
		measure.Declare(measure.Measure{Name: name + "_backlog_messages", Title: title + " messages left waiting", Kind: measure.Count, Detail: true}),
		measure.Declare(measure.Measure{
			Name: name + "_overloaded", Title: title + " overloaded", Kind: measure.Rate, Detail: true,
			Warning: "The " + name + " of %s is offered more than it can carry, so its queue grows without end. " +
				"Its delays are those of the messages that got through, and grow with the duration.",
		}),
	}
}

var (
	uplink          = declareFlow("uplink", "Uplink")
	downlink        = declareFlow("downlink", "Downlink")
	retransmissions = measure.Declare(measure.Measure{Name: "retransmissions", Title: "Retransmissions", Kind: measure.Count})
)

// count records a message that has got through. Only periodic ones have a delay.
func (f *flow) count(delay int64, periodic bool) {
	if f.messages++; periodic {
		f.delays.Add(delay)
	}
}

// countPacket records the packet that this end has sent, in an event that is counted.
func (t *talker) countPacket() {
	if t.again && t.header.PayloadBytes > 0 {
		t.flow.retransmissions++
	}
}

func (c *conversation) reportTraffic(figures *measure.Values) {
	for side, m := range [2]flowMeasures{model.Central: downlink, model.Peripheral: uplink} {
		q, f := &c.talkers[side].queue, &c.flows[side]
		if q.Bytes == 0 {
			continue
		}
		figures.Set(m.throughput, float64(f.messages)*float64(q.Bytes)*8/(float64(c.Window)/tick.Ms))
		figures.SetDistribution(m.delay, f.delays.Distribution())
		if q.Every == 0 {
			continue
		}
		// A queue counts as growing when it was never empty in the second half of the window, and ends far behind.
		backlog, lag := q.handed(c.Window)-f.messages, c.Window-q.handedOver(f.messages)
		grows := c.log.Drops == 0 && f.emptiedLate == 0 && backlog >= 3 && lag/int64(1+c.Latency) > 8*c.Interval
		figures.Set(m.backlog, float64(backlog))
		figures.Set(m.overloaded, float64(arith.Bit(grows)))
	}
	figures.Set(retransmissions, float64(c.retransmissions()))
}

func (c *conversation) retransmissions() int64 {
	return c.flows[model.Central].retransmissions + c.flows[model.Peripheral].retransmissions
}
