package medium

// DestroysAt is [Air.Share] above 1, for two centrals that rest and send on one channel, at the place of any receiver.
func (a *Air) DestroysAt(receiver *Point, victim, other int) bool {
	v, o := &a.Stations[victim], &a.Stations[other]
	return squared(&o.At[Central], receiver) < v.Weak*squared(&v.At[Central], receiver)*o.Loud
}
