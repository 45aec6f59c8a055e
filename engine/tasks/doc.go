// Package tasks tells how long cyclic tasks wait for the one resource that they all want: a
// processor, a bus, a machine. Where radios collide, tasks queue.
//
// Describe the tasks in a [Set] and call [Run] for one draw of what it leaves open, or [Study]
// for the distribution over many. The conventions are those of package engine.
//
// # The rule
//
// A task releases job k at Offset + k·Period, for every integer k. The job's slot is the Length
// from its release on, which is when it would run if it were alone. It overlaps when its slot
// shares an instant with that of another job; slots that only touch do not. Its delay is all the
// time that it spends waiting: finish − release − Length. No job is dropped, switching costs
// nothing, and the resource is never idle while a job waits. At one instant, jobs first finish,
// then are released, and then the [Policy] picks one.
//
// # The state at time 0
//
// The tasks have always been running, with no more backlog than they make themselves. No busy
// stretch is longer than the one that follows a release of all tasks at once, since no other start
// brings more work. So a simulation that starts idle that long before time 0 passes an instant at which the
// resource is truly idle, and is right from then on. Where that stretch is too long to simulate,
// [Result.Exact] is false.
//
// # Methods
//
// [engine.Events] simulates every job. [engine.Skip] uses that a job on an idle resource runs in its
// slot unless two slots overlap. It jumps to the next overlap of any two tasks by the event
// skipping of Kindt, Park and Chakraborty, simulates until the resource is idle again, and
// jumps on. Both give the same figures.
package tasks
