package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
)

const (
	mostLinks  = 1000
	mostLabels = 40
)

// A link is a network on the floor plan.
type link struct {
	name   string
	loss   float64              // NaN when it was not computed
	routes [2][]engine.Waypoint // of the central and the peripheral; one waypoint for a device at rest
	at     [2]engine.Point      // at time 0
}

// FloorPlan shows where the devices of a scenario are in the trial of a result, and the paths of those
// that move. Each link is coloured by its share of lost events, or grey if the result does not have it.
func FloorPlan(s engine.Scenario, r *engine.Result, options ...Option) (*Chart, error) {
	if r == nil {
		return nil, errNoResult
	}
	links, err := linksOf(s, r)
	if err != nil {
		return nil, err
	}
	f := newFigure(Plot{
		Title: "Floor plan", Subtitle: scope(r), Notes: r.Notes,
		X: Axis{Title: "x", Unit: "m"}, Y: Axis{Title: "y", Unit: "m"}, Colour: Axis{Title: "Events lost", Percent: true},
	}.with(options))
	if len(links) > mostLinks {
		f.note("These are the %s that lose most, of %s networks.", table.Count(mostLinks), table.Count(int64(len(links))))
		links = links[len(links)-mostLinks:]
	}
	f.colour = newScale("colour", f.Colour)
	f.colour.fromZero, f.sameScale, f.zoomY, f.plotHeight = true, true, true, 440
	for _, l := range links {
		f.colour.include(l.loss)
		for _, w := range slices.Concat(l.routes[0], l.routes[1]) {
			f.x.include(float64(w.At.X))
			f.y.include(float64(w.At.Y))
			if w.At.Z != 0 {
				f.note("Heights are not shown.")
			}
		}
	}
	f.addRoom(s.Room)
	f.frameFloor()
	if err := f.settle(); err != nil {
		return nil, err
	}
	f.x.step = max(f.x.step, f.y.step)
	f.y.step = f.x.step
	f.addLinks(links)
	return f.finish()
}

// linksOf returns the links with the worst last, so that they are drawn on top.
func linksOf(s engine.Scenario, r *engine.Result) ([]link, error) {
	s.Seed = r.Seed
	drawn, err := s.Draw(r.Trial)
	if err != nil {
		return nil, err
	}
	links := make([]link, len(drawn.Networks))
	for i, n := range drawn.Networks {
		if !inner.Engine.Takes(n.Kind, "peripheral") { // its one device stands for both ends
			n.CentralAt, n.PeripheralAt, n.CentralPath, n.PeripheralPath = n.DeviceAt, n.DeviceAt, n.DevicePath, n.DevicePath
		}
		links[i] = link{name: n.Name, loss: math.NaN(), routes: [2][]engine.Waypoint{n.CentralPath, n.PeripheralPath}}
		for end, at := range []*engine.Point{n.CentralAt, n.PeripheralAt} {
			if at != nil {
				links[i].routes[end] = []engine.Waypoint{{At: *at}}
			}
			if len(links[i].routes[end]) == 0 {
				return nil, errors.New("a floor plan needs positions: give the networks central_at and peripheral_at, or the scenario a room")
			}
			links[i].at[end] = links[i].routes[end][0].At
		}
	}
	for _, n := range r.Networks {
		if n.Index >= len(links) || links[n.Index].name != n.Name || !n.Placed {
			return nil, fmt.Errorf("the result is not of this scenario: they differ in network %q", n.Name)
		}
		links[n.Index].loss, links[n.Index].at = n.LossRate, [2]engine.Point{n.CentralAt, n.PeripheralAt}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.loss, b.loss) })
	return links, nil
}

func (f *figure) addRoom(room engine.Room) {
	if w, d := float64(room.Width), float64(room.Depth); w > 0 {
		f.x.include(0, w)
		f.y.include(0, d)
		f.add(shapes(strokes, "", faintInk, rows{{0, 0, w, 0, w, d, 0, d, 0, 0}}).backdrop(zBand))
	}
}

// frameFloor leaves room around the devices, and gives a row of them some depth.
func (f *figure) frameFloor() {
	side := max(f.x.most-f.x.least, f.y.most-f.y.least, 1)
	for _, s := range []*scale{f.x, f.y} {
		if s.Log = false; !s.fixed() {
			middle, reach := (s.least+s.most)/2, max((s.most-s.least)/2, side*0.2)+side*0.08
			s.Min, s.Max = middle-reach, middle+reach
		}
	}
}

func (f *figure) addLinks(links []link) {
	var lines, paths, ends rows
	var devices [2]rows
	var colours, labels []string
	var tips [2][]string
	for _, l := range links {
		lines = append(lines, flat(l.at[0], l.at[1]))
		colours, labels = append(colours, shade(f.colour.share(f.colour.at(l.loss)))), append(labels, shorten(l.name, noteSize, 130))
		if math.IsNaN(l.loss) {
			f.note("Grey links were not computed, or had no event.")
		}
		for end, role := range []string{"Central", "Peripheral"} {
			devices[end] = append(devices[end], flat(l.at[end]))
			tips[end] = append(tips[end], tip(l.name, "Events lost: "+table.Percent(l.loss), fmt.Sprintf("%s at (%.4g, %.4g) m", role, l.at[end].X, l.at[end].Y)))
			if route := l.routes[end]; len(route) > 1 {
				var path []float64
				for _, w := range route {
					path = append(path, flat(w.At)...)
				}
				paths, ends = append(paths, path), append(ends, path[len(path)-2:])
			}
		}
	}
	size, crowded := 14.0, len(links) > mostLabels
	joins := shapes(strokes, "", ink, lines).backdrop(zData)
	if joins.Own.Colours, joins.LineStyle.Width = colours, 2.5; crowded {
		size, joins.LineStyle.Width, joins.LineStyle.Opacity = 8, 1, opts.Float(0.6)
	}
	centrals := dots(f.enter("Central"), ink, "rect", size*0.6, devices[0])
	peripherals := dots(f.enter("Peripheral"), white, "circle", size, devices[1])
	centrals.Own.Tips, peripherals.Own.Tips, peripherals.Own.Colours = tips[0], tips[1], colours
	peripherals.ItemStyle.BorderColor, peripherals.ItemStyle.BorderWidth = ink, 0.75
	named := 0
	if crowded {
		named = len(links) - 3
		f.note("The links that lose most are named.")
	}
	// The names ride on invisible markers above all devices.
	names := dots(peripherals.Name, "transparent", "circle", size, devices[1][named:]).backdrop(zMarks)
	names.Own.Labels = labels[named:]
	names.Label = &opts.Label{Show: opts.Bool(true), Position: "top", Color: ink, FontSize: noteSize, LineHeight: 13, BackgroundColor: "rgba(255,255,255,0.85)"}
	f.add(joins, centrals, peripherals, names)
	if paths != nil {
		name := f.enter("Path")
		trails := shapes(strokes, name, faintInk, paths).backdrop(zBand)
		trails.LineStyle.Type = "dashed"
		f.add(dots(name, faintInk, "diamond", size*0.7, ends).backdrop(zData), trails)
		f.note("Moving devices are drawn where they start. A diamond ends each path.")
	}
}

// flat returns the x and y of each point.
func flat(points ...engine.Point) (row []float64) {
	for _, p := range points {
		row = append(row, float64(p.X), float64(p.Y))
	}
	return row
}
