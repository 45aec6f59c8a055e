package engine

import (
	"github.com/hopskip-sim/hopskip/engine/internal/deep"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// Clone returns a copy that shares nothing with s. After a plain assignment, the two would share their networks.
func (s Scenario) Clone() Scenario { return deep.Copy(s) }

// Network returns the network of that name, to read or to change, or nil if there is none.
// A network with a Count has one name here, without the numbers of its copies.
func (s Scenario) Network(name string) *Network {
	for i := range s.Networks {
		if say.NetworkName(s.Networks[i].Name, i) == name {
			return &s.Networks[i]
		}
	}
	return nil
}
