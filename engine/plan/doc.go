// Package plan picks intervals and offsets that keep links from dropping.
//
// Mark what may be set with [engine.Network.Choose], and give intervals as ranges:
//
//	s := engine.Scenario{Networks: []engine.Network{{
//		Name: "sensor", Count: 8, Central: "hub", Interval: engine.Ms(7.5), IntervalMax: engine.Ms(20),
//		Choose: engine.Choice{Interval: true, Offset: true},
//	}}}
//	result, err := plan.Run(ctx, s, plan.Options{})
//
// The planner minimises the risk of the worst link: drops first, then long outages, then lost
// events, each judged by its tail over all that the scenario still leaves open. Links on one
// clock whose offsets are known or chosen can take turns, and where a hub's links can, they do.
//
// # Method
//
// A hub's schedule comes from a complete search (schedule.go). Other intervals are proposed from
// what each pair of links does to each other (pair.go, propose.go): all combinations where they are
// few, and otherwise the ends of seeded descents. The pairs also put a floor under each proposal's
// risk, with the locks that are too rare for a sample to show. Proposals are then simulated in order
// of their floor, until none that is left can win or the work is used up (search.go).
//
// Work is counted, not timed, so a plan depends only on the scenario, its seed and the options.
// docs/planning.md has the details and the limits.
package plan
