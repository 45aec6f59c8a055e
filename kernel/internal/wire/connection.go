package wire

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"net"
	"os"
	"strconv"
)

var schemes = map[string]func() hash.Hash{
	"hmac-sha256": sha256.New,
	"hmac-sha384": sha512.New384,
	"hmac-sha512": sha512.New,
}

// A Connection says where a kernel is to listen and how it is to sign.
type Connection struct {
	Transport     string `json:"transport"`
	IP            string `json:"ip"`
	ShellPort     int    `json:"shell_port"`
	ControlPort   int    `json:"control_port"`
	IOPubPort     int    `json:"iopub_port"`
	StdinPort     int    `json:"stdin_port"`
	HeartbeatPort int    `json:"hb_port"`
	Scheme        string `json:"signature_scheme"`
	Key           string `json:"key"`
}

// ReadConnection reads the file that Jupyter writes for each kernel it starts.
func ReadConnection(path string) (Connection, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Connection{}, fmt.Errorf("connection file: %w", err)
	}
	c, err := parseConnection(data)
	if err != nil {
		return Connection{}, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func parseConnection(data []byte) (Connection, error) {
	c := Connection{Transport: "tcp", Scheme: "hmac-sha256"}
	var given struct{ Key *string }
	if err := json.Unmarshal(data, &c); err != nil {
		return c, err
	}
	// A key left out by mistake must not turn signing off.
	if json.Unmarshal(data, &given) != nil || given.Key == nil {
		return c, errors.New("key is missing")
	}
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return c, fmt.Errorf("transport is %q: want tcp or ipc", c.Transport)
	case c.IP == "":
		return c, errors.New("ip is missing")
	case schemes[c.Scheme] == nil:
		return c, fmt.Errorf("signature_scheme is %q: want hmac-sha256, hmac-sha384 or hmac-sha512", c.Scheme)
	}
	names := []string{"shell_port", "control_port", "iopub_port", "stdin_port", "hb_port"}
	for i, port := range []int{c.ShellPort, c.ControlPort, c.IOPubPort, c.StdinPort, c.HeartbeatPort} {
		if port < 1 || port > 65535 {
			return c, fmt.Errorf("%s is %d: want 1 to 65535", names[i], port)
		}
	}
	return c, nil
}

// Address returns the arguments to net.Listen for one of c's ports.
func (c Connection) Address(port int) (network, address string) {
	if c.Transport == "ipc" {
		return "unix", c.IP + "-" + strconv.Itoa(port)
	}
	host := c.IP
	if host == "*" { // ZeroMQ's name for every interface
		host = ""
	}
	return "tcp", net.JoinHostPort(host, strconv.Itoa(port))
}
