// Package replay lets the simulator jump over what it has seen before.
//
// A few links on a few clocks go through the same situations again and again. So the simulation is cut into *steps*,
// of about one event each. Between two steps it is in a [State], which gives each time from the start of its own clock, and each
// event's number from its network's count. Where those clocks and counts stand is the simulation's *position*.
//
// A step that was simulated once goes the same way from every other position of that state, if two things hold:
//
//  1. Every comparison between times on different clocks comes out the same. That bounds the distance between each two clocks.
//  2. Every draw that it made gives the same answer: whether two packets share a channel, or whether one is lost.
//
// A [Watch] notes both while the step is simulated. After that the step is only replayed: it moves the position and adds its counts.
//
// Eight steps in a row make a step of the next level, with the tightest of their bounds and all their questions. The [Player]
// always takes the highest that holds. A quiet stretch thus costs the logarithm of its length, and its end is found as γ finds the next
// overlap in the method of Kindt, Park and Chakraborty. But here the overlaps are known too, with all that the controllers make of them.
package replay
