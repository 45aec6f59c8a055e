package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// ErrTasks is within the error for a file of periodic tasks that was read as a scenario.
var ErrTasks = errors.New(`this file holds periodic tasks, not networks: use "hopskip tasks", or in Go scenario.LoadTasks`)

var errNetworks = errors.New(`this file holds networks, not periodic tasks: use "hopskip run", or in Go scenario.Load`)

// mostTaskBytes has room for the most tasks with the longest names.
const mostTaskBytes = 16 << 20

// A TaskFile is a set of periodic tasks together with what else its file says. docs/tasks.md describes the format.
type TaskFile struct {
	// Name stands for the file in messages.
	Name string
	// Set has been read but not validated, since a caller may yet complete it.
	Set tasks.Set
	// Notices say what was passed over or assumed, and where. Show them to the user.
	Notices []string

	top   places
	tasks []places
}

// LoadTasks is [Load] for a set of periodic tasks.
func LoadTasks(path string) (tasks.Set, error) {
	f, err := OpenTasks(path)
	if err != nil {
		return tasks.Set{}, err
	}
	for _, notice := range f.Notices {
		fmt.Fprintln(os.Stderr, "note:", notice)
	}
	if err := f.Set.Validate(); err != nil {
		return tasks.Set{}, f.Locate(err)
	}
	return f.Set, nil
}

// OpenTasks is [Open] for a set of periodic tasks.
func OpenTasks(path string) (*TaskFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Err: withoutPath(err)}
	}
	defer func() { _ = file.Close() }() // it was only read
	return ReadTasks(path, file)
}

// ReadTasks is [OpenTasks] for a stream, such as standard input.
func ReadTasks(name string, from io.Reader) (*TaskFile, error) {
	data, err := io.ReadAll(io.LimitReader(from, mostTaskBytes+1))
	switch {
	case err != nil:
		return nil, &Error{File: name, Err: withoutPath(err)}
	case len(data) > mostTaskBytes:
		return nil, &Error{File: name, Err: errors.New("the file is larger than the limit of 16 MB for periodic tasks")}
	}
	r := &taskReader{reader: newReader(name), file: &TaskFile{Name: name}}
	text, err := r.decode(data, hasTaskHeader)
	if err != nil {
		return nil, err
	}
	if err = r.read(text); err == nil {
		return r.file, nil
	}
	// With a period in ms and no length, it is a faulty task as much as a network.
	f, asScenario := Parse(name, data, "")
	isScenario := asScenario == nil && (f.Scenario.Networks[0].Protocol != "" || !strings.Contains(strings.ToLower(text), "period"))
	if isScenario || networksKey().MatchString(text) && !tasksKey().MatchString(text) {
		err = &Error{File: name, Err: errNetworks}
	}
	return nil, err
}

// Locate adds the file and the line to an error that holds a [*tasks.InputError] about
// this file's set. It returns any other error, and nil, as it is.
func (f *TaskFile) Locate(err error) error {
	var input *tasks.InputError
	var located *Error
	if !errors.As(err, &input) || errors.As(err, &located) {
		return err
	}
	at := f.top.of(input.Key)
	if input.Task >= 0 && input.Task < len(f.tasks) {
		at = f.tasks[input.Task].of(input.Key)
	}
	return &Error{File: f.Name, Line: at.line, Row: at.row, Err: err}
}

var (
	tasksKey    = lazy.Regexp(`(?im)(^|[{,])[ \t]*["']?tasks["']?[ \t]*:(\s|\[|$)`)
	networksKey = lazy.Regexp(`(?im)(^|[{,])[ \t]*["']?networks["']?[ \t]*:(\s|\[|$)`)
)

// holdsTasks reports whether a text looks like a set of tasks, be it a faulty one. It is for choosing an error.
func holdsTasks(text string, format Format) bool {
	if format != CSV && (tasksKey().MatchString(text) || networksKey().MatchString(text)) {
		return !networksKey().MatchString(text)
	}
	if hasTaskHeader(text) {
		return true
	}
	bareList := &taskReader{reader: newReader(""), file: new(TaskFile)}
	return format != CSV && bareList.read(text) == nil && bareList.file.Set.Validate() == nil
}

// A taskReader fills in a [TaskFile]. Its reader turns text into nodes, and nodes into values.
type taskReader struct {
	*reader
	file *TaskFile
}

func (r *taskReader) read(text string) (err error) {
	if r.format = formatOf(r.Name); r.isWorkbook {
		r.format = CSV
	} else if r.format != CSV && isJSON(text) {
		r.format = JSON
	}
	if r.format == "" {
		r.format = YAML
		if _, row, _ := findTaskHeader(text); row > 0 && !tasksKey().MatchString(text) && !startOfYAML().MatchString(text) {
			r.format = CSV
		}
	}
	switch r.format {
	case CSV:
		err = r.readTaskTable(text)
	case JSON:
		err = r.readTaskDocument(r.parseJSON(text))
	default:
		err = r.readTaskDocument(r.parseYAML(text))
	}
	if err == nil && len(r.file.Set.Tasks) == 0 {
		err = &Error{File: r.Name, Line: r.file.top.of("tasks").line, Err: errors.New("there are no tasks")}
	}
	if r.file.Notices = r.Notices; r.unreported > 0 {
		r.file.Notices = append(r.file.Notices, fmt.Sprintf("%s: and %d more notices", r.Name, r.unreported))
	}
	return cmp.Or(err, r.blame(-1, r.marks.settle()))
}

func (r *taskReader) readTaskDocument(document *yaml.Node, err error) error {
	if err != nil {
		return err
	}
	root := resolve(document.Content[0])
	switch root.Kind {
	case yaml.SequenceNode:
		return r.readTaskList(root)
	case yaml.ScalarNode:
		return r.fail(root.Line, `expected "tasks:" with a list of tasks, or a table with the columns "period" and "length", but found %s`, quote(root.Value))
	}
	// A newer format may have keys that this one lacks, so the version is the first thing to complain of.
	for i := 0; i+1 < len(root.Content); i += 2 {
		if m := setKeys.match(root.Content[i].Value); m.key != nil && m.key.name == "format" {
			if _, err := r.checkVersion(value{reader: r.reader, match: m, node: resolve(root.Content[i+1]), network: -1}, tasksVersion); err != nil {
				return r.blame(-1, err)
			}
		}
	}
	entries, err := r.entries(root, setKeys)
	for _, e := range entries {
		if err == nil && e.key.name == "tasks" {
			r.file.top.add("tasks", place{line: e.line})
			err = r.readTaskList(e.node)
		} else if err == nil && e.key.name != "format" {
			err = r.setOfAll(e)
		}
	}
	return err
}

func (r *taskReader) readTaskList(list *yaml.Node) error {
	if list.Kind != yaml.SequenceNode && !isNull(list) {
		return r.fail(list.Line, "tasks: must be a list, with a dash before each task")
	}
	for _, item := range list.Content {
		if resolve(item).Kind != yaml.MappingNode {
			return r.fail(item.Line, "a task must have keys and values, as in {name: control, period: 10ms, length: 2ms}")
		}
		entries, err := r.entries(resolve(item), taskKeys)
		if err == nil {
			err = r.addTask(item.Line, entries)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// setOfAll reads a key of the whole set.
func (r *taskReader) setOfAll(e entry) error {
	return r.blame(-1, r.readEntries(target{set: &r.file.Set}, -1, &r.file.top, []entry{e}))
}

// addTask reads a task from its entries.
func (r *taskReader) addTask(line int, entries []entry) error {
	index := len(r.file.tasks)
	if index == tasks.MaxTasks {
		return r.fail(line, "there are more tasks than the limit of 10,000")
	}
	r.file.Set.Tasks, r.file.tasks = append(r.file.Set.Tasks, tasks.Task{}), append(r.file.tasks, places{place: place{line, r.row}})
	return r.blame(index, r.readEntries(target{task: &r.file.Set.Tasks[index]}, -1, &r.file.tasks[index], entries))
}

// blame makes the error of a value one about task number index, or with -1 about the set.
func (r *taskReader) blame(index int, err error) error {
	var located *Error
	var input *engine.InputError
	if !errors.As(err, &located) || !errors.As(err, &input) {
		return err
	}
	cause := &tasks.InputError{Task: index, Key: input.Key, Reason: input.Reason}
	if index >= 0 {
		cause.Name = fmt.Sprintf("%.100s", cmp.Or(r.file.Set.Tasks[index].Name, "task"+strconv.Itoa(index+1)))
	}
	return &Error{File: located.File, Line: located.Line, Row: located.Row, Err: cause}
}
