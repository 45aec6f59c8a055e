package engine

// A Protocol brings defaults and legal ranges to a network.
type Protocol string

// The protocols.
const (
	BLE Protocol = "ble" // Bluetooth LE connections
	ANT Protocol = "ant" // ANT+ sensors with a fixed period
)

// A Profile is a kind of ANT+ device.
type Profile string

// The ANT+ device profiles.
const (
	HeartRate        Profile = "heart_rate"
	SpeedAndCadence  Profile = "speed_and_cadence"
	Cadence          Profile = "cadence"
	Speed            Profile = "speed"
	FootPod          Profile = "foot_pod"
	Power            Profile = "power"
	FitnessEquipment Profile = "fitness_equipment"
)
