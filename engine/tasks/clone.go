package tasks

import (
	"cmp"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine/internal/deep"
)

// Clone returns a copy that shares nothing with s. After a plain assignment, the two would share their tasks.
func (s Set) Clone() Set { return deep.Copy(s) }

// Task returns the task of that name, to read or to change, or nil if there is none.
// A task with a Count has one name here, without the numbers of its copies.
func (s Set) Task(name string) *Task {
	for i := range s.Tasks {
		if cmp.Or(s.Tasks[i].Name, "task"+strconv.Itoa(i+1)) == name {
			return &s.Tasks[i]
		}
	}
	return nil
}
