package engine

// Limits of a scenario. Past them it is refused with an [InputError].
const (
	MaxNetworks = 100_000 // after Count has been expanded
	MaxChannels = 255
	MaxPackets  = 10_000 // in one event
)

// A Scenario is a set of networks that share the air. Values that it leaves
// open are drawn for each trial. Each field's comment ends with its key in a
// scenario file, where that is not the field's name in snake case.
type Scenario struct {
	Networks []Network

	// Duration is the window: events that start in [0, Duration) are counted. It can
	// be up to 732 days. When it is not set, the result holds the long-run rates.
	Duration Time

	// Seed and the trial number decide all draws.
	Seed uint64

	// Radio says how signals travel between networks that have positions.
	Radio Radio

	// Room makes every position that is not given a drawn one.
	Room Room

	// Controller runs every BLE device that does not name its own. By default [Zephyr] is assumed for links with
	// traffic and devices with several activities, where the bare model would be wrong, and the rest are bare.
	Controller Controller
	// MaxDataLength is the longest payload, in bytes, that the controllers were built for.
	// The default is the longest that each device uses, and at least 27.
	MaxDataLength int

	// Policy says who gets a bare radio that is shared. The default is [FirstCome]. Giving one selects the bare model.
	Policy Policy

	// BackgroundLoss is the chance that any packet is lost anyway, as by noise or fading.
	BackgroundLoss float64

	// Require lists the limits that every network must keep, if it has the measure. study.Check judges them.
	Require []Requirement
	// RequireShare is the share of the draws in which a requirement must hold, unless it states its own. The default is 0.95.
	RequireShare float64
}

// A Network is a central and a peripheral. Its event k starts at
// Offset + k·Interval for every integer k, and is a train of packets that the
// two send in turn on one channel. Only Interval is required.
type Network struct {
	// Name must be unique. The default is "net1" for the first network, and so on.
	Name string

	// Count makes that many networks, each with its own draws. When it is above 1
	// they are named Name-1, Name-2 and so on. 0 counts as 1.
	Count int

	// Kind is [Link] by default.
	Kind Kind

	// Preset brings the values of a platform or a standard to a kind that has presets. Other fields take their place.
	Preset Preset

	// Device names the radio of a kind that has only one. It shares that radio, its clock and its place with all
	// networks that name the device, also as their Central or Peripheral. Without it, each copy has its own.
	Device string
	// DeviceController, DeviceAt and DevicePath are to it what CentralController, CentralAt and CentralPath are to a central.
	DeviceController Controller
	DeviceAt         *Point
	DevicePath       []Waypoint

	// Protocol brings defaults and legal ranges. Without one, any values go.
	Protocol Protocol
	// ShortIntervals lets a BLE network use the intervals of Core 6.2: from 375 µs, in steps of 125 µs.
	ShortIntervals bool
	// Profile gives an ANT network the period of an ANT+ device profile.
	Profile Profile
	// PeriodCounts gives an ANT network its period in 1/32768 s. Key: period.
	PeriodCounts int

	// Interval is the time from one event to the next, at most 30 days. With
	// IntervalMax, it is drawn from the multiples of 1.25 ms (125 µs with
	// ShortIntervals) from Interval to IntervalMax. Key of both: interval.
	Interval, IntervalMax Time
	// Offset is the start of event 0. The default is drawn from [0, Interval), in whole
	// nanoseconds, but a real controller chooses it for each further link of one central.
	Offset Time
	// Drift stretches the interval. The default is none, or for BLE a drawn ±50 ppm. Key: drift_ppm.
	Drift Drift

	// Packets are the air times of an event's packets. The default is two of 296 µs.
	Packets []Time
	// PHY, PayloadBytes and Encrypted give the air times in place of Packets.
	// The defaults are [PHY1M] and two payloads of 27 bytes.
	PHY          PHY
	PayloadBytes []int // Key: payload.
	Encrypted    bool
	// IFS is the gap between packets. The default is 150 µs.
	IFS Time

	// Channels is how many there are to hop over. The default is 37.
	Channels int
	// ChannelMap lists the channels in use. The default is all.
	ChannelMap []int
	// Algorithm selects channels. The default is whichever the four fields below
	// belong to, and otherwise [Algorithm1], or [Algorithm2] for BLE.
	Algorithm Algorithm
	// Hop and FirstChannel put event k on (FirstChannel + k·Hop) mod Channels. Set them with
	// [Int]. The default Hop is drawn from 5..16 on 37 channels, and 1 otherwise; FirstChannel is drawn.
	Hop, FirstChannel *int
	// AccessAddress seeds algorithm #2. Set it with [Address]. The default is drawn.
	AccessAddress *uint32
	// Counter is the event counter of event 0 under algorithm #2. The default is drawn.
	Counter *int

	// CentralAt and PeripheralAt place the devices; set them with [At]. Either all
	// networks have places or none has, and then every overlap is a collision.
	CentralAt, PeripheralAt *Point
	// CentralPath and PeripheralPath move the devices, in place of CentralAt and PeripheralAt.
	CentralPath, PeripheralPath []Waypoint
	// PeripheralWithin draws the peripheral's place within this distance of its central. Key: peripheral_within_m.
	PeripheralWithin Metres
	// TxPowerDBm is the transmit power of both devices. Key: tx_power_dbm.
	TxPowerDBm float64

	// Sync is the start of a central's packet that the peripheral must hear. When it
	// is hit, the rest of the event is not sent. By default the peripheral always replies.
	Sync Time

	// Central and Peripheral name the devices. Networks that name one device share
	// its radio and its place, and networks of one central share its clock.
	Central, Peripheral string

	// SupervisionTimeout drops the link when either side has had no intact packet for this long.
	SupervisionTimeout Time
	// Latency is how many events the peripheral sleeps through after one in which it heard the central.
	Latency int

	// Uplink is the traffic from the peripheral, and Downlink that to it. With either, the link sends
	// what is waiting, and sends it again until it is acknowledged, in place of a fixed train.
	Uplink, Downlink Traffic
	// DataLength is the longest payload of a packet, from 27 to 251 bytes. The default is 27.
	DataLength int
	// MTU makes the messages of a saturated side MTU − 3 bytes long. The default is DataLength − 4.
	MTU int
	// MaxPacketsPerEvent caps the packets that each side sends in an event, as phones do. The default is no cap.
	MaxPacketsPerEvent int

	// CentralController and PeripheralController take the place of the scenario's Controller for those devices.
	CentralController, PeripheralController Controller
	// EventLength is the time that each event reserves on its radios. It runs on the interval's
	// own clock, so it may equal the interval. The default is the controller's.
	EventLength Time
	// NoEventExtension ends an event with its reservation, even where the radio is free after it.
	NoEventExtension bool
	// Spacing is the time from this link's anchor to that of the next one which its central places, or
	// from one copy with an Offset to the next. The default is the controller's.
	Spacing Time

	// BackgroundLoss takes the place of the scenario's for this network. Set it with [Chance].
	BackgroundLoss *float64
	// EventSeed decides what is drawn event by event, such as background loss. The default is drawn.
	EventSeed *uint64

	// Require lists the limits that this network must keep, with all its copies.
	Require []Requirement

	// Intervals lists those to draw from, or to choose from, in place of Interval and IntervalMax. Key: interval.
	Intervals []Time
	// Platform leaves a BLE link only the intervals that such a central accepts, and holds a planner to its other rules.
	Platform Platform

	// AvoidWiFi lists Wi-Fi channels, and takes all that they cover out of the channel map or the hopping sequence. Key: avoid_wifi.
	AvoidWiFi []int
	// Channel is that of [WiFi], from 1 to 14, or of [IEEE802154], from 11 to 26.
	Channel int

	// Duty is the share of the time that the bursts of [WiFi] fill. Set it with [Chance].
	Duty *float64
	// Burst is the length of each. The default is 1 ms.
	Burst Time
	// Beacons is how many network names the access point announces. The default is none.
	Beacons int
	// BeaconInterval, BeaconBytes and BeaconMbitS describe each beacon. The defaults are 102.4 ms, 300 bytes and 1 Mbit/s.
	BeaconInterval Time
	BeaconBytes    int
	BeaconMbitS    float64

	// TSCH makes an [IEEE802154] link hop, with one slot in each slotframe. Either of the next two fields implies it.
	TSCH bool
	// Slotframe gives the interval in slots of 10 ms.
	Slotframe int
	// HoppingSequence lists the channels. The default is the standard's sequence of all 16.
	HoppingSequence []int
	// ChannelOffset is the place in that sequence of event 0. The default is drawn.
	ChannelOffset *int
	// CSMA checks that the channel is clear before each frame, and backs off if it is not.
	CSMA bool
	// Retries is how often a frame that is not acknowledged is sent again, up to 7.
	Retries int
	// NoAck sends frames that are not acknowledged.
	NoAck bool

	// SDUBytes is the size of an audio frame from the central of a [Broadcast] or a [Stream], and
	// UplinkSDUBytes that of one from the peripheral of a stream.
	SDUBytes, UplinkSDUBytes int
	// Streams is how many the group has, such as 2 for left and right. The default is 1.
	Streams int
	// Packing orders their subevents. The default is [Sequential].
	Packing Packing
	// NSE is the number of subevents, and BN that of new frames, in each event and stream. The defaults send one frame once.
	NSE, BN int
	// IRC is how often a broadcast sends each frame in its own event. Each further copy is sent PTO events earlier than the last.
	IRC, PTO int
	// FT is the number of events after which a stream gives up a frame. The default is 1.
	FT int

	// Delay and DelayMax bound the random delay of each event of an [Advertiser], which carries over to all later ones.
	// The default is 0 to 10 ms. Delay alone is a fixed one. Key of both: delay.
	Delay, DelayMax Time
	// ChannelGap is the time between its packets on two advertising channels. The default is its controller's.
	ChannelGap Time
	// AdvertisingChannels lists those that it uses. The default is 37, 38 and 39.
	AdvertisingChannels []int
	// Scannable and Connectable make it take such requests. A legacy advertiser that is connectable is scannable too.
	Scannable, Connectable bool
	// ScanResponse is the data of its scan response in bytes, and implies Scannable. Set it with [Int]. The default is 31.
	ScanResponse *int
	// Extended sends its payload on a data channel and on PHY. The packets on the advertising channels only point there.
	Extended bool
	// PeriodicInterval adds periodic advertising, and implies Extended.
	PeriodicInterval Time
	// PeriodicPayload is the data of each periodic packet in bytes. Set it with [Int]. The default is 31.
	PeriodicPayload *int

	// Window is how long a [Scanner] listens in each interval. The default is the whole interval.
	Window Time
	// Active makes it ask for scan responses, and Initiator for connections. Set them with [Switch].
	Active, Initiator *bool
	// BlindPerWindow is the time that it needs whenever it begins to listen, and BlindPerPacket that after each packet, beyond its controller's.
	BlindPerWindow, BlindPerPacket Time

	// Choose says what a planner may set. A run takes no notice of it.
	Choose Choice
}

// Int returns a pointer to n, for the fields in which nil means "drawn".
func Int(n int) *int { return &n }

// Switch returns a pointer to a truth value, for the fields in which nil means "as the preset has it".
func Switch(on bool) *bool { return &on }

// Chance returns a pointer to a share from 0 to 1, for [Network.BackgroundLoss].
func Chance(share float64) *float64 { return &share }

// Address returns a pointer to an access address, for [Network.AccessAddress].
func Address(a uint32) *uint32 { return &a }

// An Algorithm is one of BLE's two ways to select an event's channel.
type Algorithm int

// The channel selection algorithms.
const (
	Algorithm1 Algorithm = 1 // a fixed hop, modulo the number of channels
	Algorithm2 Algorithm = 2 // pseudo-random, from the access address and the event counter
)

// A Choice lists the parameters of a network that are left to a planner.
type Choice struct {
	Interval, Offset bool
	// A planner knows the values that these can have. Window is a scanner's.
	PHY, DataLength, EventLength, Spacing, Latency, SupervisionTimeout, Window bool
}

// A Policy decides between events that want one radio at once.
type Policy string

// The policies for shared radios. Under all three, an event that has begun is never cut short.
const (
	FirstCome      Policy = "first_come"      // the event that starts first
	LeastRecent    Policy = "least_recent"    // the link that was served longest ago, as in NimBLE
	NearestTimeout Policy = "nearest_timeout" // a link that is about to time out, as in Nordic's controllers
)
