package engine

import "math"

// preview returns what is known of a trial without computing it: the window, the notes that hold in
// every trial, and the networks of interest with their parameters. Their rates are NaN.
func (r *Runner) preview(trial uint64) *Result {
	r.start(trial)
	preview, none := r.result, math.NaN()
	preview.Method, preview.Networks = "", make([]NetworkResult, len(r.result.Networks))
	for i, n := range r.result.Networks {
		preview.Networks[i] = NetworkResult{Name: n.Name, Index: n.Index, EventRate: none, PacketRate: none, LossRate: none, Parameters: n.Parameters}
	}
	return &preview
}
