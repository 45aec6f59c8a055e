package wire

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
)

func testCodec(key string) *Codec { return NewCodec(Connection{Key: key, Scheme: "hmac-sha256"}) }

const goodHeader = `{"msg_id":"1","msg_type":"execute_request"}`

func signed(c *Codec, parts ...string) [][]byte {
	var frames [][]byte
	for _, p := range parts {
		frames = append(frames, []byte(p))
	}
	return slices.Concat([][]byte{delimiter, hex.AppendEncode(nil, c.sign(frames))}, frames)
}

// The signature is Python's: hmac.new(b"secret", b"".join(parts), "sha256").
func TestDecodeAcceptsPythonsSignature(t *testing.T) {
	frames := bytes.Split([]byte("route <IDS|MSG> 3bfb160a7f335c03afa77ca73b6a9c00fb17e3a1323824cbb82f3c77f9a3f160 "+goodHeader+` {} {} {"code":"1"} buffer`), []byte(" "))
	m, err := testCodec("secret").Decode(frames)
	if err != nil {
		t.Fatal(err)
	}
	if m.ID != "1" || m.Type != "execute_request" || string(m.Content) != `{"code":"1"}` || string(m.Route[0]) != "route" {
		t.Errorf("got %+v", m)
	}
}

func TestDecodeRefuses(t *testing.T) {
	c := testCodec("secret")
	tampered := signed(c, goodHeader, "{}", "{}", `{"code":"1"}`)
	tampered[5] = []byte(`{"code":"2"}`)
	for name, tc := range map[string]struct {
		frames [][]byte
		want   error
	}{
		"nothing":          {nil, ErrMalformed},
		"no delimiter":     {signed(c, goodHeader, "{}", "{}", "{}")[1:], ErrMalformed},
		"no content":       {signed(c, goodHeader, "{}", "{}"), ErrMalformed},
		"null content":     {signed(c, goodHeader, "{}", "{}", "null"), ErrMalformed},
		"cut-off content":  {signed(c, goodHeader, "{}", "{}", `{"code"`), ErrMalformed},
		"list as metadata": {signed(c, goodHeader, "{}", "[]", "{}"), ErrMalformed},
		"no type":          {signed(c, `{"msg_id":"1"}`, "{}", "{}", "{}"), ErrMalformed},
		"number as id":     {signed(c, `{"msg_id":1,"msg_type":"x"}`, "{}", "{}", "{}"), ErrMalformed},
		"another key":      {signed(testCodec("other"), goodHeader, "{}", "{}", "{}"), ErrSignature},
		"unsigned":         {signed(testCodec(""), goodHeader, "{}", "{}", "{}"), ErrSignature},
		"tampered":         {tampered, ErrSignature},
	} {
		if _, err := c.Decode(tc.frames); !errors.Is(err, tc.want) {
			t.Errorf("%s: got %v, want %v", name, err, tc.want)
		}
	}
}

func TestReplayIsRefusedHoweverOld(t *testing.T) {
	client, kernel := testCodec("secret"), testCodec("secret")
	var first [][]byte
	for range 5000 {
		frames, _ := client.Encode(nil, nil, "x", struct{}{})
		if _, err := kernel.Decode(frames); err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = frames
		}
	}
	if _, err := kernel.Decode(slices.Concat([][]byte{[]byte("new route")}, first)); !errors.Is(err, ErrReplay) {
		t.Errorf("got %v, want %v", err, ErrReplay)
	}
	first[1] = bytes.ToUpper(first[1])
	if _, err := kernel.Decode(first); err == nil {
		t.Error("the same signature in capitals was let in")
	}
}

func TestEmptyKeyTurnsSigningOff(t *testing.T) {
	c := testCodec("")
	for range 2 {
		frames, _ := c.Encode(nil, nil, "x", struct{}{})
		if _, err := c.Decode(frames); err != nil || len(frames[1]) != 0 {
			t.Errorf("signature %q, error %v", frames[1], err)
		}
	}
}

func TestParseConnection(t *testing.T) {
	const good = `{"ip":"127.0.0.1","transport":"tcp","key":"k","signature_scheme":"hmac-sha256",
		"shell_port":1,"control_port":2,"iopub_port":3,"stdin_port":4,"hb_port":5}`
	if _, err := parseConnection([]byte(good)); err != nil {
		t.Fatal(err)
	}
	for _, tc := range []struct{ from, to, want string }{
		{`"key":"k",`, ``, "key is missing"},
		{`"k"`, `null`, "key is missing"},
		{`"127.0.0.1"`, `""`, "ip is missing"},
		{`"tcp"`, `"udp"`, `transport is "udp"`},
		{`sha256`, `md5`, `signature_scheme is "hmac-md5"`},
		{`:3`, `:70000`, "iopub_port is 70000"},
		{`,"hb_port":5`, ``, "hb_port is 0"},
		{`:1,`, `:"1",`, "shell_port"},
		{`}`, ``, "unexpected end"},
	} {
		_, err := parseConnection([]byte(strings.Replace(good, tc.from, tc.to, 1)))
		if err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s as %s: got %v, want %q", tc.from, tc.to, err, tc.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("route\x00<IDS|MSG>\x00\x00" + goodHeader + "\x00{}\x00{}\x00{\"code\":\"1\"}"))
	f.Add([]byte("<IDS|MSG>\x00\x00" + goodHeader + "\x00" + goodHeader + "\x00{}\x00{}\x00buffer"))
	f.Add([]byte("<IDS|MSG>\x00<IDS|MSG>\x00null\x00[]\x00\x00{"))
	f.Fuzz(func(t *testing.T, data []byte) {
		frames := bytes.Split(data, []byte{0})
		if m, err := testCodec("secret").Decode(frames); err == nil {
			t.Fatalf("accepted %+v without the key", m)
		}
		// With signing off, the input reaches the parser.
		open := testCodec("")
		m, err := open.Decode(frames)
		if err != nil {
			return
		}
		var content map[string]json.RawMessage
		if err := json.Unmarshal(m.Content, &content); err != nil || content == nil {
			t.Fatalf("accepted the content %q: %v", m.Content, err)
		}
		reply, _ := open.Encode(m.Route, m, "reply", content)
		if back, err := open.Decode(reply); err != nil || back.ParentID != m.ID {
			t.Fatalf("the reply to %+v decodes as %+v, %v", m, back, err)
		}
	})
}
