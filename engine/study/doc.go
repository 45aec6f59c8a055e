// Package study runs many trials of a scenario, and gives the distribution of what happens to a link.
//
// Nobody knows the offsets in a real room, so one draw of them says little. This is the first
// experiment of Kindt, Park and Chakraborty: two networks, and the one with the longer interval.
//
//	s := engine.Scenario{Networks: []engine.Network{{Count: 2, Interval: engine.Ms(7.5)}}}
//	result, err := study.Run(ctx, s, study.Options{
//		Trials: 1000,
//		Rank:   1,
//		Sweep:  []study.Axis{study.IntervalMax("", study.Times(engine.Ms(7.5), engine.Ms(625), engine.Ms(1.25))...)},
//	})
//
// [Capacity] turns the question round, and finds how many copies of a network fit within a limit.
//
// # Conventions
//
// A trial is one draw of all that the scenario leaves open. It depends only on the scenario's seed
// and its own number, so [Replay] can bring back any one, and every point of a sweep sees the same
// luck. A result is the same, bit for bit, on any number of cores and from any number of shards.
// Memory does not grow with the trials.
//
// Rates and chances are shares from 0 to 1. Confidence intervals are at 95%: see [Distribution.CI].
//
// Calls return the context's error within 100 ms of a cancel, and report progress to the function
// given to [engine.WithProgress]. A panic in a caller's function comes back as an error.
package study
