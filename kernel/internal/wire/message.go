// Package wire encodes, signs and checks the messages of the Jupyter protocol
// (https://jupyter-client.readthedocs.io/en/stable/messaging.html), and reads
// connection files. It does not know what any message means.
package wire

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// Version is the version of the protocol.
const Version = "5.3"

var (
	delimiter   = []byte("<IDS|MSG>")
	emptyObject = []byte("{}")
)

// The reasons for which Decode refuses a message.
var (
	ErrMalformed = errors.New("malformed message")
	ErrSignature = errors.New("wrong signature")
	ErrReplay    = errors.New("replayed message")
)

// A Message is one that has been received and checked.
type Message struct {
	ID       string
	Type     string
	ParentID string          // of the message that this one answers, if any
	Content  json.RawMessage // a JSON object
	Route    [][]byte        // the frames before the delimiter, which a reply must repeat

	header []byte // verbatim, since clients expect their own fields back
}

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// A Codec encodes and decodes for one key. It is safe for concurrent use. All
// channels must share one, or a message could be replayed on another channel.
type Codec struct {
	key     []byte
	newHash func() hash.Hash
	session string
	sent    atomic.Uint64

	// No signature is forgotten, since that would let its message in again.
	// Only holders of the key can add one.
	mu   sync.Mutex
	seen map[[16]byte]struct{}
}

// NewCodec returns a codec for the key and scheme of a connection from
// ReadConnection. An empty key turns signing off, as the protocol requires.
func NewCodec(c Connection) *Codec {
	return &Codec{key: []byte(c.Key), newHash: schemes[c.Scheme], session: rand.Text(), seen: map[[16]byte]struct{}{}}
}

// Encode returns the frames of a new message and its id. parent may be nil.
// content is one of the caller's own structs: it panics if that is not JSON.
func (c *Codec) Encode(route [][]byte, parent *Message, msgType string, content any) (frames [][]byte, id string) {
	id = c.session + "_" + strconv.FormatUint(c.sent.Add(1), 10)
	parentHeader := emptyObject
	if parent != nil {
		parentHeader = parent.header
	}
	parts := [][]byte{
		marshal(header{
			ID: id, Type: msgType, Session: c.session, Username: "hopskip", Version: Version,
			Date: time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
		}),
		parentHeader,
		emptyObject,
		marshal(content),
	}
	return slices.Concat(route, [][]byte{delimiter, hex.AppendEncode(nil, c.sign(parts))}, parts), id
}

func marshal(v any) []byte {
	data, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return data
}

// Decode checks frames and returns their message. Nothing is parsed before the
// signature is found right. Binary buffers are left out.
func (c *Codec) Decode(frames [][]byte) (*Message, error) {
	at := slices.IndexFunc(frames, func(f []byte) bool { return bytes.Equal(f, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil, fmt.Errorf("%w: frames are missing", ErrMalformed)
	}
	parts := frames[at+2 : at+6]
	if err := c.verify(frames[at+1], parts); err != nil {
		return nil, err
	}
	for i, name := range []string{"header", "parent header", "metadata", "content"} {
		if !isObject(parts[i]) {
			return nil, fmt.Errorf("%w: the %s is not a JSON object", ErrMalformed, name)
		}
	}
	var own, parent struct {
		ID   string `json:"msg_id"`
		Type string `json:"msg_type"`
	}
	if err := errors.Join(json.Unmarshal(parts[0], &own), json.Unmarshal(parts[1], &parent)); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if own.ID == "" || own.Type == "" {
		return nil, fmt.Errorf("%w: the header lacks msg_id or msg_type", ErrMalformed)
	}
	return &Message{ID: own.ID, Type: own.Type, ParentID: parent.ID, Content: parts[3], Route: frames[:at], header: parts[0]}, nil
}

func isObject(data []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) && json.Valid(data)
}

func (c *Codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.newHash, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

func (c *Codec) verify(signature []byte, parts [][]byte) error {
	if len(c.key) == 0 {
		return nil
	}
	digest := c.sign(parts)
	if !hmac.Equal(signature, hex.AppendEncode(nil, digest)) {
		return ErrSignature
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, again := c.seen[[16]byte(digest)]; again {
		return ErrReplay
	}
	c.seen[[16]byte(digest)] = struct{}{}
	return nil
}
