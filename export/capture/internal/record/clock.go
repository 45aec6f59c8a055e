package record

import "time"

// A clock gives the time since the first packet of one interface. A file's own times are often those of the host,
// which gets packets late and in bursts. So where a sniffer gives its times too, those are used.
type clock struct {
	stamp time.Time     // of the last record, as the file has it
	host  time.Duration // by the file's times
	begun bool

	sniffer    time.Duration // of the last packet, by the sniffer's times
	hasSniffer bool
	ahead      time.Duration // sniffer − host, when the two last went on together
	reading    time.Duration // the last value of a sniffer's counter that wraps
	airTime    time.Duration // of the last packet
	number     uint16        // the last packet's number, by the sniffer
	gaps       int64
}

// tick moves on to a record's time. A clock that was set back, or on by more than a day, loses that step.
func (c *clock) tick(stamp time.Time) {
	const longest = 700 * 24 * time.Hour
	if step := stamp.Sub(c.stamp); c.begun && step > -time.Second && step < 24*time.Hour {
		c.host = max(-time.Second, min(c.host+step, longest))
	}
	c.stamp, c.begun = stamp, true
}

// trust is how far a sniffer's time may be from the host's before the sniffer is taken to have started anew.
const trust = time.Minute

// wrapping returns a packet's time from a counter that starts again after each period.
func (c *clock) wrapping(reading, period time.Duration) time.Duration {
	byHost, step := c.host+c.ahead, reading-c.reading
	at := c.sniffer + step + (byHost - c.sniffer - step).Round(period)
	switch {
	case !c.hasSniffer || reading == 0 && c.reading == 0: // the first packet, or a file without the counter
		at = byHost
	case (at-byHost).Abs() > trust || at < c.sniffer-time.Second:
		at = byHost
		c.gaps++
	}
	c.sniffer, c.hasSniffer, c.ahead, c.reading = at, true, at-c.host, reading
	return at
}

// after returns a packet's time from the silence since the packet before it. That packet is not in
// the file if the numbers jump, and then only the host's time tells how long the gap was.
func (c *clock) after(silence time.Duration, number uint16, airTime time.Duration) time.Duration {
	byHost, at := c.host+c.ahead, c.sniffer+c.airTime+silence
	switch {
	case !c.hasSniffer:
		at = byHost
	case at-byHost > trust:
		at = max(c.sniffer, byHost)
		c.gaps++
	case number != c.number+1:
		at = max(at, byHost)
		c.gaps++
	case silence == 0: // the sniffer gives none for the first packet of a connection
		at = max(at, byHost)
	default:
		c.ahead = at - c.host
	}
	c.sniffer, c.hasSniffer, c.airTime, c.number = at, true, airTime, number
	return at
}
