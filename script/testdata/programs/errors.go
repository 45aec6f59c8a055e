package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
)

type Code int

func (c Code) Error() string        { return "code " + strconv.Itoa(int(c)) }
func (c Code) Is(target error) bool { return c == 404 && target == fs.ErrNotExist }

type Op struct {
	name string
	err  error
}

func (o *Op) Error() string { return o.name + ": " + o.err.Error() }
func (o *Op) Unwrap() error { return o.err }
func (o *Op) Timeout() bool { return true }

type Many []error

func (m Many) Error() string   { return "many" }
func (m Many) Unwrap() []error { return m }

type Temporary interface {
	error
	Timeout() bool
}

var ErrOwn = &Op{"own", io.EOF}

func main() {
	err := fmt.Errorf("top: %w", &Op{"read", Code(404)})
	var op *Op
	var code Code
	var path *fs.PathError
	var tmp Temporary
	var slow interface{ Timeout() bool }
	var many Many
	fmt.Println(err, errors.Is(err, Code(404)), errors.Is(err, Code(1)), errors.Is(err, fs.ErrNotExist), errors.Is(err, ErrOwn), errors.Is(ErrOwn, io.EOF), errors.Is(nil, nil))
	fmt.Println(errors.As(err, &op), errors.As(err, &code), errors.As(err, &path), errors.As(err, &tmp), errors.As(err, &slow), errors.As(err, &many), errors.As(nil, &op))
	fmt.Println(op.name, int(code), tmp, slow.Timeout(), errors.Unwrap(errors.Unwrap(err)), errors.Unwrap(code))
	_, missing := os.Open("no/such/file")
	joined := errors.Join(Many{io.EOF, missing}, ErrOwn)
	fmt.Println(errors.As(joined, &path), path.Op, errors.Is(joined, ErrOwn), errors.Is(joined, Many{}), errors.As(joined, &many), len(many), errors.As(missing, &tmp))
	var e error = tmp
	switch e = Code(2); e {
	case Code(1):
		fmt.Println("one")
	case Code(2):
		fmt.Println("two")
	}
	_, bad := strconv.Atoi("x")
	if n, ok := bad.(*strconv.NumError); ok {
		fmt.Println(n.Func, n.Err == strconv.ErrSyntax)
	}
}
