package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A page is a Markdown file, cut into its fenced blocks.
type page struct {
	path   string
	blocks []block
	rest   string // after the last
}

type block struct {
	before   string // the prose since the last block
	fence    string // the opening line
	language string
	title    string
	text     string
	line     int
}

var (
	fenced = regexp.MustCompile("(?ms)^(```(\\w*)[^\n]*\n)(.*?)^```\n")
	title  = regexp.MustCompile(`title="([^"]+)"`)
	link   = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
)

func readPage(path string) (*page, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p, text, done := &page{path: path}, string(data), 0
	for _, at := range fenced.FindAllStringSubmatchIndex(text, -1) {
		b := block{
			before: text[done:at[0]], fence: text[at[2]:at[3]], language: text[at[4]:at[5]], text: text[at[6]:at[7]],
			line: 1 + strings.Count(text[:at[0]], "\n"),
		}
		if named := title.FindStringSubmatch(b.fence); named != nil {
			b.title = named[1]
		}
		p.blocks, done = append(p.blocks, b), at[1]
	}
	p.rest = text[done:]
	return p, nil
}

func (b *block) has(word string) bool { return slices.Contains(strings.Fields(b.fence), word) }

// outputOf returns the block that shows the output of block i, or nil.
func (p *page) outputOf(i int) *block {
	if i+1 < len(p.blocks) && p.blocks[i].language != "yaml" && p.blocks[i+1].language == "text" && strings.TrimSpace(p.blocks[i+1].before) == "" {
		return &p.blocks[i+1]
	}
	return nil
}

func (p *page) save() error {
	var text strings.Builder
	for _, b := range p.blocks {
		text.WriteString(b.before + b.fence + b.text + "```\n")
	}
	return os.WriteFile(p.path, []byte(text.String()+p.rest), 0o644)
}

func (p *page) prose() string {
	text := p.rest
	for _, b := range p.blocks {
		text += b.before
	}
	return text
}

// brokenLinks checks the links to files of the project, and to their headings.
func (p *page) brokenLinks() (faults []error) {
	for _, found := range link.FindAllStringSubmatch(p.prose(), -1) {
		target := p.path
		if found[1] != "" {
			target = filepath.Join(filepath.Dir(p.path), found[1])
		}
		if _, err := os.Stat(target); err != nil || found[2] != "" && !hasHeading(target, found[2]) {
			faults = append(faults, fmt.Errorf("%s: the link %s leads nowhere", p.path, found[0][1:]))
		}
	}
	return faults
}

var notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)

func hasHeading(path, anchor string) bool {
	p, err := readPage(path)
	return err == nil && slices.ContainsFunc(lines(p.prose()), func(line string) bool {
		words := strings.TrimSpace(notInAnchor.ReplaceAllString(strings.ToLower(line), ""))
		return strings.HasPrefix(line, "#") && strings.ReplaceAll(words, " ", "-") == anchor
	})
}

func lines(text string) []string {
	all := strings.Split(strings.Trim(text, "\n"), "\n")
	for i := range all {
		all[i] = strings.TrimRight(all[i], " ")
	}
	return all
}

// matches compares lines, where a wanted "..." stands for any number of them.
func matches(want, got []string) bool {
	switch {
	case len(want) == 0:
		return len(got) == 0
	case strings.TrimSpace(want[0]) == "...":
		return matches(want[1:], got) || len(got) > 0 && matches(want, got[1:])
	}
	return len(got) > 0 && want[0] == got[0] && matches(want[1:], got[1:])
}
