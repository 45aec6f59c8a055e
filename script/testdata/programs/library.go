package main

import (
	"bufio"
	"bytes"
	"container/heap"
	"container/list"
	"context"
	"encoding/binary"
	"encoding/csv"
	"flag"
	"fmt"
	"hash/fnv"
	"log"
	"math/big"
	"math/rand"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"sort"
	"strings"
	"sync"
	"text/template"
	"time"
	"unicode"
)

type Event struct {
	at   int
	name string
}
type Queue []*Event

func (q Queue) Len() int           { return len(q) }
func (q Queue) Less(i, j int) bool { return q[i].at < q[j].at }
func (q Queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *Queue) Push(x any)        { *q = append(*q, x.(*Event)) }
func (q *Queue) Pop() any          { old := *q; e := old[len(old)-1]; *q = old[:len(old)-1]; return e }

type key string
type Header struct {
	A uint16
	B [2]int8
}
type Tags []string

func (t *Tags) String() string     { return strings.Join(*t, "+") }
func (t *Tags) Set(s string) error { *t = append(*t, s); return nil }
func main() {
	q := &Queue{{3, "c"}}
	heap.Init(q)
	heap.Push(q, &Event{1, "a"})
	heap.Push(q, &Event{2, "b"})
	for q.Len() > 0 {
		fmt.Print(heap.Pop(q).(*Event).name)
	}
	l := list.New()
	l.PushBack(Event{1, "x"})
	l.PushFront(key("k"))
	for e := l.Front(); e != nil; e = e.Next() {
		fmt.Printf(" %T%v", e.Value, e.Value)
	}
	var m sync.Map
	m.Store(key("a"), Event{})
	_, plain := m.Load("a")
	v, own := m.Load(key("a"))
	ctx := context.WithValue(context.Background(), key("k"), 1)
	fmt.Println(plain, own, v.(Event), ctx.Value(key("k")), ctx.Value("k"))
	var buf bytes.Buffer
	var h Header
	binary.Write(&buf, binary.BigEndian, Header{258, [2]int8{-1, 2}})
	fmt.Println(buf.Bytes(), binary.LittleEndian.Uint16(buf.Bytes()))
	binary.Read(&buf, binary.BigEndian, &h)
	fmt.Println(h)
	rows, _ := csv.NewReader(strings.NewReader("a,b\n1,2\n")).ReadAll()
	csv.NewWriter(os.Stdout).WriteAll(rows)
	sc := bufio.NewScanner(strings.NewReader("x y"))
	sc.Split(bufio.ScanWords)
	out := bufio.NewWriter(os.Stdout)
	for sc.Scan() {
		out.WriteString(sc.Text())
	}
	out.Flush()
	r := rand.New(rand.NewSource(1))
	hash := fnv.New32a()
	hash.Write([]byte("a"))
	n := big.NewInt(1)
	for i := range int64(25) {
		n.Mul(n, big.NewInt(i+1))
	}
	fmt.Println(r.Intn(100), r.Perm(3), hash.Sum32(), n, regexp.MustCompile(`\d`).ReplaceAllStringFunc("a1", strings.NewReplacer("1", "one").Replace), unicode.Is(unicode.Latin, 'a'))
	t := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	fmt.Println(t.Add(-time.Hour), t.Month()+1, t.Weekday(), t.Sub(t) == 0, filepath.Base("a/b"), os.FileMode(0o644), reflect.TypeOf(1.5), reflect.DeepEqual(Queue{{1, "a"}}, Queue{{1, "a"}}), reflect.DeepEqual(key("a"), "a"))
	info, _ := os.Stat(".")
	fmt.Println(info.IsDir(), info.Mode().IsDir())
	events := []Event{{2, "b"}, {1, "a"}}
	sort.SliceStable(events, func(i, j int) bool { return events[i].at < events[j].at })
	sort.Sort(sort.Reverse(sort.StringSlice(rows[0])))
	template.Must(template.New("").Parse("{{range .}}{{.A}} {{end}}\n")).Execute(os.Stdout, []Header{h})
	set := flag.NewFlagSet("x", flag.ExitOnError)
	var tags Tags
	set.Var(&tags, "t", "tag")
	d := set.Duration("d", 0, "")
	set.Parse([]string{"-t", "a", "-t", "b", "-d", "2s", "rest"})
	log.New(os.Stdout, "log: ", 0).Printf("%T %v %v %v %v %v", tags, &tags, *d, set.Args(), events, rows)
}
