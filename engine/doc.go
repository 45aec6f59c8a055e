// Package engine tells how often cyclic wireless links, such as Bluetooth LE and ANT+, collide and drop.
//
// Describe the networks in a [Scenario] and call [Run]:
//
//	s := engine.Scenario{Networks: []engine.Network{
//		{Name: "watch", Interval: engine.Ms(30)},
//		{Name: "mouse", Interval: engine.Ms(7.5)},
//		{Name: "phone", Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)},
//	}}
//	result, err := engine.Run(ctx, s, engine.Options{})
//
// # Conventions
//
// Every time is a [Time], made with [Ms], [Us], [Seconds] and their kin. Every other quantity
// has its unit in its type or its name. Rates are shares from 0 to 1.
//
// A field that is left at its zero value takes its default. Offsets and channel phases default to
// drawn values, so one run is then one draw, or trial; package study gives the distribution.
// Draws depend only on [Scenario.Seed], the trial number and the network's name.
//
// With a [Scenario.Duration], a result holds exact counts over that window. Without one it holds the
// exact rates over the hyperperiod, however long that is. Where that cannot be had, the result says
// so: see [Result.DefaultWindow], [Result.Exact] and [Result.Notes].
//
// Calls that take a context return its error within 100 ms of a cancel. They do not change the
// scenario, so any number may share one. A panic in a callback comes back as an error.
//
// # Methods
//
// Four methods give one answer: see [Method]. [Predict] shows the step on which [Skip] rests, the
// adaptive event skipping of Kindt, Park and Chakraborty ("Fast Collision Simulation for Cyclic
// Wireless Protocols"). [Explain] names the networks that harm a link.
package engine
