package engine

// A Method is a way to compute a result. All methods that can serve a scenario give the same counts.
type Method string

// The methods.
const (
	Auto   Method = "auto"   // the cheapest of the others, by an estimate of their cost
	Events Method = "events" // next-event simulation: the plain reference, which serves everything
	Skip   Method = "skip"   // jumps from one overlap to the next; best for a few networks of interest, hubs and relays
	Exact  Method = "exact"  // long-run rates by counting residue classes, without simulating
	Sweep  Method = "sweep"  // sorts slices of time; best for a whole crowd
)

// Options say what to compute, and how. The zero value computes every network of trial 0.
type Options struct {
	// Method is [Auto] by default.
	Method Method

	// Network names the network of interest, so that only it is computed. The name of a
	// network with a Count stands for all its copies.
	Network string
	// Rank chooses the network of interest by its interval: 1 is the longest, 2 the next,
	// and -1 the shortest. Of equal intervals, the earlier network counts as longer.
	Rank int

	// Trial numbers the draw of the values that the scenario leaves open.
	Trial uint64

	// Jobs is how many cores to use. The default is all. No result depends on it.
	Jobs int

	// Fractions asks for long-run rates as exact fractions too.
	Fractions bool
	// Effort multiplies the work that [Exact] spends before it settles for an estimate,
	// and the samples that the estimate takes. The default is 1 and the limit 1000.
	Effort int

	// OnPacket and OnEvent are called as each packet and each event of a network of
	// interest ends, in order of time and on the caller's goroutine. They need the method
	// [Events], which [Auto] then picks. An error or a panic in them ends the run with an error.
	OnPacket func(Packet) error
	OnEvent  func(Event) error
	// OnReservation is likewise called for each time that a network had one of its radios.
	OnReservation func(Reservation) error
}
