package capture

import (
	"cmp"
	"fmt"

	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A device is a radio: that of a log's host, or one with an address.
type device struct {
	clock   clock
	host    int
	address deviceAddress
}

func (o *origin) device(side ble.Side) device {
	if o.host != 0 && (o.hostRole == side || o.hostRole == ble.UnknownSide) {
		return device{clock: o.clock, host: o.host}
	}
	return device{address: o.addresses[side-ble.Central]}
}

// name names all that was found, and the devices that do several things.
func (f *Findings) name(o Options) {
	type use struct {
		device
		name *string
	}
	var uses []use
	ownNames := map[deviceAddress]string{}
	for i := range f.Links {
		l := &f.Links[i]
		uses = append(uses, use{l.device(ble.Central), &l.Central}, use{l.device(ble.Peripheral), &l.Peripheral})
	}
	for i := range f.Advertisers {
		a := &f.Advertisers[i]
		uses = append(uses, use{a.device(ble.Central), &a.Device})
		ownNames[a.addresses[0]] = cmp.Or(ownNames[a.addresses[0]], a.deviceName)
	}
	for i := range f.Scanners {
		uses = append(uses, use{f.Scanners[i].device(ble.Central), &f.Scanners[i].Device})
	}
	activities, devices, names := map[device]int{}, map[device]string{}, namer{}
	for _, u := range uses {
		activities[u.device]++
	}
	for _, a := range f.Advertisers {
		if a.UntilConnected {
			activities[a.device(ble.Central)]--
		}
	}
	for _, u := range uses {
		switch {
		case u.device == device{} || devices[u.device] != "":
		case u.host == 0 && o.Identify:
			devices[u.device] = u.address.String()
		case u.host != 0 && activities[u.device] > 1:
			devices[u.device] = names.unique("host")
		case activities[u.device] > 1:
			devices[u.device] = names.numbered("device")
		}
		*u.name = devices[u.device]
	}
	nameOf := func(kind string, address deviceAddress) string {
		if o.Identify && ownNames[address] != "" {
			return names.unique(ownNames[address] + " " + kind)
		}
		return names.numbered(kind)
	}
	for i := range f.Links {
		f.Links[i].Name = nameOf("link", f.Links[i].addresses[1])
	}
	for i := range f.Advertisers {
		f.Advertisers[i].Name = nameOf("advertiser", f.Advertisers[i].addresses[0])
	}
	for i := range f.Scanners {
		f.Scanners[i].Name = names.numbered("scanner")
	}
}

// A namer counts the uses of each name.
type namer map[string]int

func (n namer) numbered(name string) string {
	n[name]++
	return fmt.Sprintf("%s-%d", name, n[name])
}

// unique numbers a name from its second use on.
func (n namer) unique(name string) string {
	if numbered := n.numbered(name); n[name] > 1 {
		return numbered
	}
	return name
}
