package model

import "github.com/hopskip-sim/hopskip/engine/internal/medium"

// Part returns the world of some networks alone, which must hold all users of their radios.
// It also returns, for each of its named devices, the number that this has in the whole world.
func (w *World) Part(members []int) (part *World, devices []int) {
	part = &World{Policy: w.Policy, Networks: make([]Network, len(members))}
	if w.Air != nil {
		part.Air = new(*w.Air)
		part.Air.Stations, part.Air.Moving = make([]medium.Station, len(members)), false
	}
	renumbered, shared := map[int32]int32{}, false
	for at, i := range members {
		n := &part.Networks[at]
		*n = w.Networks[i]
		for side, id := range n.Radio {
			device := int(id) - 2*len(w.Networks)
			if device < 0 {
				n.Radio[side] = int32(2*at + side)
				continue
			}
			if _, known := renumbered[id]; known {
				shared = true
			} else {
				renumbered[id], devices = int32(2*len(members)+len(devices)), append(devices, device)
			}
			n.Radio[side] = renumbered[id]
		}
		part.Sync, part.Latency, part.Activities = part.Sync || n.Sync > 0, part.Latency || n.Latency > 0, part.Activities || n.Spec != nil
		part.LongestEvent, part.MostPackets = max(part.LongestEvent, n.Train.Length), max(part.MostPackets, n.Train.Packets())
		if w.Activities {
			part.Draws = append(part.Draws, w.Draws[i])
		}
		if w.Air != nil {
			part.Air.Stations[at] = w.Air.Stations[i]
			part.Air.Moving = part.Air.Moving || w.Air.Stations[i].Path != nil
		}
	}
	// Where the whole world tells how its devices spend their time, each part must.
	if part.Devices, part.Activities = len(devices), part.Activities || w.Activities && len(devices) > 0; shared {
		part.Radios = 2*len(members) + len(devices)
	}
	return part, devices
}
