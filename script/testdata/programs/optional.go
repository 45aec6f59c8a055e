// Libraries find the optional methods that a type has, and none that it lacks.
package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"log"
	"log/slog"
	"math/rand"
	"os"
	"strings"
	"time"
)

type sink struct{ calls []string }

func (s *sink) Write(p []byte) (int, error) { s.calls = append(s.calls, "Write"); return len(p), nil }

type eager struct{ sink }

func (e *eager) WriteString(s string) (int, error) {
	e.calls = append(e.calls, "WriteString")
	return len(s), nil
}

func (e *eager) ReadFrom(r io.Reader) (int64, error) {
	e.calls = append(e.calls, "ReadFrom")
	return 7, nil
}

type source struct{ io.Reader }

type bytewise struct {
	*strings.Reader
	runes int
}

func (b *bytewise) ReadRune() (rune, int, error) { b.runes++; return b.Reader.ReadRune() }

type otherWriteTo struct{ io.Reader }

func (otherWriteTo) WriteTo(name string) {}

func streams() {
	plain, e := &sink{}, &eager{}
	for _, w := range []io.Writer{plain, e} {
		io.WriteString(w, "a")
		fmt.Println(io.Copy(w, source{strings.NewReader("abc")}))
		fmt.Println(bufio.NewWriterSize(w, 16).WriteString(strings.Repeat("x", 40)))
	}
	fmt.Println(plain.calls, e.calls)
	b := &bytewise{Reader: strings.NewReader("12 x")}
	var n int
	fmt.Fscan(b, &n)
	fmt.Println(n, b.runes)
	fmt.Println(io.Copy(io.Discard, otherWriteTo{strings.NewReader("abcd")}))
	_, fast := io.NopCloser(source{}).(io.WriterTo)
	_, faster := io.NopCloser(b).(io.WriterTo)
	all, _ := io.ReadAll(io.NewSectionReader(b, 1, 2))
	fmt.Println(fast, faster, string(all))
}

type late struct{ really bool }

func (late) Error() string   { return "late" }
func (l late) Timeout() bool { return l.really }

type gone struct{}

func (gone) Error() string        { return "gone" }
func (gone) Is(target error) bool { return target == fs.ErrNotExist }

type many []error

func (many) Error() string     { return "many" }
func (m many) Unwrap() []error { return m }

type disk struct{}

func (disk) Open(string) (fs.File, error)          { return nil, gone{} }
func (disk) ReadFile(name string) ([]byte, error)  { return []byte(name), nil }
func (disk) Glob(string) ([]string, error)         { return []string{"all"}, nil }
func (disk) ReadDir(string) ([]fs.DirEntry, error) { return nil, late{} }

func failures() {
	wrapped := &fs.PathError{Op: "read", Err: late{true}}
	fmt.Println(os.IsTimeout(late{}), os.IsTimeout(late{true}), os.IsTimeout(gone{}), os.IsTimeout(wrapped), wrapped.Timeout())
	fmt.Println(errors.Unwrap(many{gone{}}), errors.Is(errors.Join(many{gone{}}), fs.ErrNotExist))
	text, _ := fs.ReadFile(disk{}, "name")
	names, _ := fs.Glob(disk{}, "*")
	_, err := fs.ReadDir(disk{}, ".")
	fmt.Println(string(text), names, err)
}

type Window struct{ From, To int }

func (w Window) IsZero() bool { return w.From == w.To }

type Never int

func (*Never) IsZero() bool { return false }

type Zeroer interface{ IsZero() bool }

type Stamp time.Time

func (s Stamp) MarshalText() ([]byte, error) { return []byte(time.Time(s).Format("2006")), nil }

type Kind int

func (k Kind) MarshalText() ([]byte, error) { return fmt.Append(nil, "k", int(k)), nil }
func (k *Kind) UnmarshalText(b []byte) error {
	_, err := fmt.Sscanf(string(b), "k%d", (*int)(k))
	return err
}

type Bare time.Time

func encodings() {
	type when struct{ time.Time }
	type link struct {
		A, B Window  `json:",omitzero"`
		C, D *Window `json:",omitzero"`
		E    Never   `json:"e,omitzero"`
		F, G Zeroer  `json:",omitzero"`
		H    Window
		I    when `json:",omitzero"`
		J    int  `json:",string"`
	}
	l := link{A: Window{3, 3}, B: Window{1, 2}, C: &Window{4, 4}, F: Window{5, 5}, G: Window{5, 6}, J: 4}
	for _, v := range []any{l, &l, []link{l}, map[string]any{"l": l}, struct{ At Stamp }{Stamp(time.Unix(0, 0).UTC())}, Bare{}} {
		text, err := json.Marshal(v)
		fmt.Println(string(text), err)
	}
	fmt.Printf("%v %+v %T\n", Bare{}, []Bare{{}}, Bare{})
	var keyed struct{ M map[Kind][]Kind }
	fmt.Println(json.Unmarshal([]byte(`{"M": {"k2": ["k3"], "k5": null}}`), &keyed), keyed)
	fmt.Println(json.Unmarshal([]byte(`{"M": {"x": null}}`), &keyed))
}

type Hz float64

func (h *Hz) Scan(s fmt.ScanState, verb rune) error {
	token, err := s.Token(true, nil)
	*h = Hz(len(token)) + Hz(verb)
	return err
}

type Count int

func (c *Count) String() string   { return fmt.Sprint(int(*c)) }
func (c *Count) Set(string) error { *c++; return nil }
func (c *Count) IsBoolFlag() bool { return true }
func (c *Count) Get() any         { return int(*c) }

type Secret string

func (Secret) LogValue() slog.Value { return slog.StringValue("hidden") }

type shouter struct{ slog.Handler }

func (s shouter) Handle(ctx context.Context, r slog.Record) error {
	r.Message, r.Time = strings.ToUpper(r.Message), time.Time{}
	return s.Handler.Handle(ctx, r)
}

type tagged struct{ context.Context }

func (tagged) Value(key any) any { return fmt.Sprint("tag ", key) }

type counter struct{ n int64 }

func (c *counter) Int63() int64 { c.n += 1 << 40; return c.n }
func (c *counter) Seed(int64)   {}

type wide struct{ counter }

func (*wide) Uint64() uint64 { return 9 }

type order struct{ binary.ByteOrder }

func (order) PutUint16(b []byte, v uint16) { b[0], b[1] = byte(v), byte(v) }

type summer struct{ hash.Hash }

func (summer) Size() int { return 3 }

func others() {
	var h Hz
	var k Kind
	fmt.Println(fmt.Sscanf("2.5k 4", "%f %d", &h, &k))
	fmt.Println(h, k)

	set, none, two := flag.NewFlagSet("", flag.ContinueOnError), Count(0), Count(2)
	set.SetOutput(os.Stdout)
	set.Var(&none, "v", "more")
	set.Var(&two, "w", "even more")
	set.TextVar(&k, "k", Kind(7), "a kind")
	set.PrintDefaults()
	fmt.Println(k, set.Parse([]string{"-v", "-v", "-k", "k9"}), set.Lookup("v").Value.(flag.Getter).Get(), k)

	for _, handler := range []slog.Handler{slog.NewTextHandler(os.Stdout, nil), slog.NewJSONHandler(os.Stdout, nil)} {
		slog.New(shouter{handler}).Info("seen", "secret", Secret("x"), "kind", k, "window", Window{1, 2}, "err", late{}, slog.Any("err", gone{}))
	}
	var line bytes.Buffer
	log.New(&line, "p ", log.Lshortfile).Println("here")
	fmt.Println(line.String()[strings.Index(line.String(), ":"):])

	ctx, cancel := context.WithCancel(tagged{context.Background()})
	cancel()
	fmt.Println(ctx.Value(1), ctx.Err(), rand.New(&counter{}).Uint64(), rand.New(&wide{}).Uint64())
	line.Reset()
	binary.Write(&line, order{}, uint16(5))
	fmt.Println(line.Bytes(), hash.Hash(summer{}).Size())
}

func main() {
	streams()
	failures()
	encodings()
	others()
}
