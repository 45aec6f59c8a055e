// Package plan chooses intervals and other settings that meet a scenario's requirements.
//
// Mark what may be set with [engine.Network.Choose], and give intervals as ranges or lists:
//
//	s := engine.Scenario{Networks: []engine.Network{{
//		Name: "sensor", Count: 8, Protocol: engine.BLE, Central: "hub", Interval: engine.Ms(15), IntervalMax: engine.Ms(100),
//		Uplink: engine.Messages(60, engine.Ms(20)), Require: []engine.Requirement{"uplink_delay_p95 <= 50ms"},
//		Choose: engine.Choice{Interval: true, DataLength: true},
//	}}}
//	result, err := plan.Run(ctx, s, plan.Options{})
//
// Of the plans that meet the requirements, it takes the one with the least radio time. Without requirements it lowers
// the risk of the worst link: drops first, then long outages, then lost events. It sets only what the scenario's
// controller lets a user set, and returns the given values if it finds nothing better.
//
// # Method
//
// What can be set is settled first (offsets.go, parameters.go). Plans are then proposed in three ways: by changing one value
// of a network or a central (tune.go), from what pairs of links do to each other (pair.go, propose.go), and on bare radios by a
// complete search for a schedule (schedule.go). They race on common draws (search.go, race.go). The winner and the input are
// measured on fresh draws, by the study that judges any scenario's requirements (measure.go).
//
// Work is counted, not timed, so a plan depends only on the scenario, its seed and the options.
// docs/planning.md has the details and the limits.
package plan
