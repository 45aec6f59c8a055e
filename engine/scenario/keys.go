package scenario

import (
	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// This file is the table of keys. One entry makes a key work in YAML, JSON, tables, sweeps and hints.
// key.go says what an entry can state, and key_types.go has a function for each type of value.
// Keys are written in the order in which they stand here.

var topKeys = newKeySet("",
	&key{name: "format"},
	timeKey("duration", longTimeUnits, func(t target) *engine.Time { return &t.Duration }).sweptIn("s").
		also("simulation_time", "sim_time", "test_duration"),
	seedKey(func(t target) *uint64 { return &t.Seed }),
	&key{name: "room", sweep: labels, units: metres, read: readRoom, write: writeRoom, noColumn: true},
	controllerKey("controller", func(t target) *engine.Controller { return &t.Controller }),
	wholeKey("max_data_length", byteUnits, notZero, func(t target) *int { return &t.MaxDataLength }).also("bt_ctlr_data_length_max", "ble_ll_max_pkt_size"),
	fieldKey("background_loss", shareUnits, decimals, value.chance, decimalNode, func(t target) *float64 { return &t.Scenario.BackgroundLoss }).inNoColumn(),
	wordKey("policy", func(t target) *engine.Policy { return &t.Policy },
		word(engine.FirstCome), word(engine.LeastRecent), word(engine.NearestTimeout)),
	requireKey(func(t target) *[]engine.Requirement { return &t.Scenario.Require }).inNoColumn(),
	fieldKey("require_share", shareUnits, unswept, refusingZero(value.chance, "must be above 0, or left out"), decimalNode, func(t target) *float64 { return &t.RequireShare }),
	&key{name: "radio", parts: radioKeys},
	&key{name: "sweep"},
	(&key{name: "networks"}).suggestedFor("devices", "links", "connections"),
)

var radioKeys = newKeySet(radioKeysPrefix,
	decimalKey("radio.path_loss_exponent", nil, notZero, func(t target) *float64 { return &t.Radio.PathLossExponent }),
	pointerKey("radio.capture_db", []string{"db"}, decimals, value.decimal, decimalNode, func(t target) **float64 { return &t.Radio.CaptureDB }),
	switchKey("radio.summed_interference", func(t target) *bool { return &t.Radio.SummedInterference }),
	switchKey("radio.adjacent_channels", func(t target) *bool { return &t.Radio.AdjacentChannels }),
)

var networkKeys = newKeySet("",
	nameKey("name", func(t target) *string { return &t.Name }).
		alsoIfFree(term{}, "device", "device_name", "network", "network_name", "link_name"),
	countKey("100,000 networks", func(t target) *int { return &t.Count }).sweptBy(noValues(study.Count)).
		also("quantity", "qty", "copies", "instances", "pcs", "anzahl").also(numbersOf(countedThings)...),
	kindKey,
	fieldKey("preset", nil, labels, value.preset, func(p engine.Preset) *yaml.Node { return nameNode(string(p)) }, func(t target) *engine.Preset { return &t.Preset }).givesTiming(),
	nameKey("device", func(t target) *string { return &t.Device }),
	controllerKey("device_controller", func(t target) *engine.Controller { return &t.DeviceController }),
	pointKey("device_at", func(t target) **engine.Point { return &t.DeviceAt }).also("at"),
	pathKey("device_path", func(t target) *[]engine.Waypoint { return &t.DevicePath }),
	wordKey("protocol", func(t target) *engine.Protocol { return &t.Protocol },
		word(engine.BLE, "bluetooth", "bluetooth_le", "bluetooth_low_energy", "le", "btle"),
		word(engine.ANT, "ant_plus")).readFirst(),
	switchKey("short_intervals", func(t target) *bool { return &t.ShortIntervals }).readFirst(),
	wordKey("profile", func(t target) *engine.Profile { return &t.Profile },
		word(engine.HeartRate, "hrm", "hr", "heart_rate_monitor"),
		word(engine.SpeedAndCadence, "speed_cadence", "bike_speed_and_cadence", "bike_speed_cadence", "spd_cad", "combined_speed_and_cadence"),
		word(engine.Cadence, "cad", "bike_cadence"),
		word(engine.Speed, "spd", "bike_speed"),
		word(engine.FootPod, "sdm", "stride", "stride_sdm", "stride_based_speed_and_distance"),
		word(engine.Power, "pwr", "bpwr", "bike_power", "bicycle_power", "power_meter"),
		word(engine.FitnessEquipment, "fe_c", "fe", "fitness_equipment_control", "trainer")).givesTiming().
		also("ant_profile", "device_profile"),
	(&key{name: "period", sweep: wholes, units: periodUnits, read: readPeriod, write: writePeriod, applies: isANTPeriod}).givesTiming().
		also(periodNames...),
	nameKey("central", func(t target) *string { return &t.Central }).also("master"),
	nameKey("peripheral", func(t target) *string { return &t.Peripheral }).also("slave").
		alsoIfFree(term{needs: "central"}, "device", "device_name"),

	rangeKey("interval", rateUnits, func(t target) (low, high *engine.Time) { return &t.Interval, &t.IntervalMax }).orListed().
		givesTiming().sweptBy(noValues(study.Interval)).
		also("connection_interval", "conn_interval", "connection_event_interval", "ci", "period").also(periodNames...).
		alsoIfFree(term{read: readRate}, "rate", "frequency", "message_rate", "report_rate", "polling_rate").
		countedIn(intervalUnit, 3200,
			"Connection_Interval_Min", "Connection_Interval_Max", "Conn_Interval_Min", "Conn_Interval_Max", // HCI
			"BT_PERIPHERAL_PREF_MIN_INT", "BT_PERIPHERAL_PREF_MAX_INT", // Zephyr
			"min_conn_interval", "max_conn_interval", // Nordic
			"itvl", "conn_itvl", "itvl_min", "itvl_max", "ppcp_min_conn_interval", "ppcp_max_conn_interval", // NimBLE
			"conn_int", "min_int", "max_int", "min_conn_int", "max_conn_int"), // ESP-IDF
	timeKey("offset", timeUnits, func(t target) *engine.Time { return &t.Offset }).also("phase", "anchor", "anchor_point"),
	driftKey(func(t target) *engine.Drift { return &t.Drift }).also("ppm", "clock_drift", "clock_error").
		alsoIfFree(term{read: readAccuracy}, "sca", "clock_accuracy", "sleep_clock_accuracy", "central_clock_accuracy", "master_clock_accuracy"),

	perPacketKey("packets", timeUnits, decimalCommas, value.time, timeNode, func(t target) *[]engine.Time { return &t.Packets }).
		suggestedFor("air_time"),
	wordKey("phy", func(t target) *engine.PHY { return &t.PHY },
		word(engine.PHY1M, "le_1m", "1mbps", "1mbit", "1mbits", "1m_phy", "le_1m_phy"),
		word(engine.PHY2M, "le_2m", "2mbps", "2mbit", "2mbits", "2m_phy", "le_2m_phy"),
		word(engine.PHYCodedS2, "coded_s2", "le_coded_s2", "500k", "500kbps"),
		word(engine.PHYCodedS8, "coded_s8", "le_coded_s8", "125k", "125kbps")).
		also("tx_phy", "rx_phy", "tx_phys", "rx_phys", "pref_tx_phy", "pref_rx_phy", "le_phy"),
	perPacketKey("payload", byteUnits, separatingCommas, value.whole, wholeNode, func(t target) *[]int { return &t.PayloadBytes }).
		sweptAs(wholes).sweptBy(noValues(study.Payload)).also("payload_size", "payload_length", "payload_len"),
	switchKey("encrypted", func(t target) *bool { return &t.Encrypted }).also("encryption", "encryption_enabled"),
	timeKey("ifs", timeUnits, func(t target) *engine.Time { return &t.IFS }).sweptIn("us").
		also("t_ifs", "inter_frame_space", "inter_frame_spacing", "frame_space"),

	wholeKey("channels", nil, notZero, func(t target) *int { return &t.Channels }).readFirst().sweptBy(noValues(study.Channels)).
		also(numbersOf([]string{"channels"})...),
	(&key{name: "channel_map", sweep: labels, units: []string{"hex"}, isList: true, read: readChannelMap, write: writeChannelMap}).
		also("chm", "ch_map", "chan_map", "chnl_map", "data_chan_map", "map", "channel_mask", "used_channels"),
	(&key{name: "algorithm", sweep: wholes, read: readAlgorithm, write: writeAlgorithm}).
		also("csa", "channel_selection_algorithm", "channel_selection"),
	optionalKey("hop", func(t target) **int { return &t.Hop }).also("hop_increment", "hop_inc", "data_chan_hop"),
	optionalKey("first_channel", func(t target) **int { return &t.FirstChannel }),
	(&key{name: "access_address", sweep: labels, units: []string{"hex"}, read: readAddress, write: writeAddress}).also("aa", "access_addr"),
	optionalKey("counter", func(t target) **int { return &t.Counter }).
		also("event_counter", "conn_event_counter", "connection_event_counter", "event_cntr"),

	pointKey("central_at", func(t target) **engine.Point { return &t.CentralAt }),
	pointKey("peripheral_at", func(t target) **engine.Point { return &t.PeripheralAt }),
	pathKey("central_path", func(t target) *[]engine.Waypoint { return &t.CentralPath }),
	pathKey("peripheral_path", func(t target) *[]engine.Waypoint { return &t.PeripheralPath }),
	decimalKey("peripheral_within_m", metres, notZero, func(t target) *float64 { return (*float64)(&t.PeripheralWithin) }),
	decimalKey("tx_power_dbm", []string{"dbm"}, mayBeZero, func(t target) *float64 { return &t.TxPowerDBm }).
		also("tx_pwr", "tx_power_level", "transmit_power", "transmit_power_level", "output_power", "power_dbm", "tx_dbm").
		suggestedFor("power", "tx"),

	timeKey("sync", timeUnits, func(t target) *engine.Time { return &t.Sync }).sweptIn("us"),
	timeKey("supervision_timeout", timeUnits, func(t target) *engine.Time { return &t.SupervisionTimeout }).
		also("timeout", "supervision", "sup_timeout", "conn_timeout", "connection_timeout",
			"conn_supervision_timeout", "connection_supervision_timeout", "link_supervision_timeout").
		countedIn(timeoutUnit, 3200, "BT_PERIPHERAL_PREF_TIMEOUT", "conn_sup_timeout", "supervision_tmo", "ppcp_supervision_tmo", "supervision_tout"),
	wholeKey("latency", []string{"events", "intervals"}, mayBeZero, func(t target) *int { return &t.Latency }).
		also("peripheral_latency", "slave_latency", "conn_latency", "connection_latency", "conn_peripheral_latency", "conn_slave_latency",
			"max_latency", "bt_peripheral_pref_latency", "bt_peripheral_pref_slave_latency", "ppcp_slave_latency"),

	trafficKey("uplink", func(t target) *engine.Traffic { return &t.Uplink }),
	trafficKey("downlink", func(t target) *engine.Traffic { return &t.Downlink }),
	wholeKey("data_length", byteUnits, notZero, func(t target) *int { return &t.DataLength }).also("max_tx_octets", "tx_max_len", "tx_octets", "data_len"),
	wholeKey("mtu", byteUnits, notZero, func(t target) *int { return &t.MTU }).also("att_mtu", "mtu_size", "bt_l2cap_tx_mtu", "ble_att_preferred_mtu"),
	wholeKey("max_packets_per_event", nil, notZero, func(t target) *int { return &t.MaxPacketsPerEvent }).also("packets_per_event", "packets_per_interval"),
	controllerKey("central_controller", func(t target) *engine.Controller { return &t.CentralController }),
	controllerKey("peripheral_controller", func(t target) *engine.Controller { return &t.PeripheralController }),
	timeKey("event_length", timeUnits, func(t target) *engine.Time { return &t.EventLength }).
		also("connection_event_length", "conn_event_length", "event_len", "reservation").suggestedFor("max_ce_len", "ce_length"),
	switchKey("no_event_extension", func(t target) *bool { return &t.NoEventExtension }).suggestedFor("event_extension", "extension"),
	timeKey("spacing", timeUnits, func(t target) *engine.Time { return &t.Spacing }).also("central_spacing", "event_spacing"),
	pointerKey("background_loss", shareUnits, decimals, value.chance, decimalNode, func(t target) **float64 { return &t.Network.BackgroundLoss }).
		sweptWith(value.chance).suggestedFor("loss", "packet_loss", "per", "packet_error_rate"),
	pointerKey("event_seed", nil, unswept, value.seed, seedNode, func(t target) **uint64 { return &t.EventSeed }),

	requireKey(func(t target) *[]engine.Requirement { return &t.Network.Require }).also("requires", "requirement", "requirements"),

	wordKey("platform", func(t target) *engine.Platform { return &t.Platform }, word(engine.Apple, "ios", "iphone", "ipados", "macos")).inNoColumn(),

	channelsKey("avoid_wifi", func(t target) *[]int { return &t.AvoidWiFi }).also("avoid_wifi_channels"),
	wholeKey("channel", nil, notZero, func(t target) *int { return &t.Channel }).givesTiming(),
	pointerKey("duty", shareUnits, decimals, value.chance, decimalNode, func(t target) **float64 { return &t.Duty }).sweptWith(value.chance).also("duty_cycle"),
	timeKey("burst", timeUnits, func(t target) *engine.Time { return &t.Burst }).also("burst_length"),
	fieldKey("beacons", nil, wholes, value.countOrSwitch, wholeNode, func(t target) *int { return &t.Beacons }).also("ssids"),
	timeKey("beacon_interval", timeUnits, func(t target) *engine.Time { return &t.BeaconInterval }),
	wholeKey("beacon_bytes", byteUnits, notZero, func(t target) *int { return &t.BeaconBytes }),
	decimalKey("beacon_mbit_s", nil, notZero, func(t target) *float64 { return &t.BeaconMbitS }).suggestedFor("beacon_rate"),

	switchKey("tsch", func(t target) *bool { return &t.TSCH }),
	wholeKey("slotframe", []string{"slots"}, notZero, func(t target) *int { return &t.Slotframe }).givesTiming().also("slotframe_length"),
	channelsKey("hopping_sequence", func(t target) *[]int { return &t.HoppingSequence }),
	optionalKey("channel_offset", func(t target) **int { return &t.ChannelOffset }),
	switchKey("csma", func(t target) *bool { return &t.CSMA }).also("csma_ca", "cca"),
	wholeKey("retries", nil, mayBeZero, func(t target) *int { return &t.Retries }).also("max_frame_retries", "mac_max_frame_retries"),
	switchKey("no_ack", func(t target) *bool { return &t.NoAck }),

	wholeKey("sdu_bytes", byteUnits, notZero, func(t target) *int { return &t.SDUBytes }).also("max_sdu", "sdu_size"),
	wholeKey("uplink_sdu_bytes", byteUnits, notZero, func(t target) *int { return &t.UplinkSDUBytes }),
	wholeKey("streams", nil, notZero, func(t target) *int { return &t.Streams }).also("num_bis", "num_cis", "cis_count"),
	wordKey("packing", func(t target) *engine.Packing { return &t.Packing }, word(engine.Sequential), word(engine.Interleaved)),
	wholeKey("nse", nil, notZero, func(t target) *int { return &t.NSE }).also("subevents"),
	wholeKey("bn", nil, notZero, func(t target) *int { return &t.BN }).also("burst_number"),
	wholeKey("irc", nil, notZero, func(t target) *int { return &t.IRC }),
	wholeKey("pto", nil, mayBeZero, func(t target) *int { return &t.PTO }),
	wholeKey("ft", nil, notZero, func(t target) *int { return &t.FT }).also("flush_timeout"),

	rangeKey("delay", timeUnits, func(t target) (low, high *engine.Time) { return &t.Delay, &t.DelayMax }).also("adv_delay", "advertising_delay"),
	timeKey("channel_gap", timeUnits, func(t target) *engine.Time { return &t.ChannelGap }).sweptIn("us"),
	perPacketKey("advertising_channels", nil, separatingCommas, value.whole, wholeNode, func(t target) *[]int { return &t.AdvertisingChannels }).also("primary_channels"),
	switchKey("scannable", func(t target) *bool { return &t.Scannable }),
	switchKey("connectable", func(t target) *bool { return &t.Connectable }),
	pointerKey("scan_response", byteUnits, wholes, value.whole, wholeNode, func(t target) **int { return &t.ScanResponse }).also("scan_rsp"),
	switchKey("extended", func(t target) *bool { return &t.Extended }).also("extended_advertising"),
	timeKey("periodic_interval", timeUnits, func(t target) *engine.Time { return &t.PeriodicInterval }).also("periodic"),
	pointerKey("periodic_payload", byteUnits, wholes, value.whole, wholeNode, func(t target) **int { return &t.PeriodicPayload }),
	timeKey("window", timeUnits, func(t target) *engine.Time { return &t.Window }).also("scan_window").countedIn(intervalUnit, 65535, "LE_Scan_Window"),
	optionalSwitchKey("active", func(t target) **bool { return &t.Active }).also("active_scan", "active_scanning"),
	optionalSwitchKey("initiator", func(t target) **bool { return &t.Initiator }).suggestedFor("connect"),
	timeKey("blind_per_window", timeUnits, func(t target) *engine.Time { return &t.BlindPerWindow }).sweptIn("us").suggestedFor("blind", "blind_time"),
	timeKey("blind_per_packet", timeUnits, func(t target) *engine.Time { return &t.BlindPerPacket }).sweptIn("us"),

	&key{name: "choose", read: readChoice, write: writeChoice},
)

// periodNames mean "period" in counts or for ANT+, and otherwise "interval".
var periodNames = []string{"channel_period", "chan_period", "message_period", "msg_period"}
