package actions

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// maxSummary is the size above which GitHub drops a step's whole summary.
const maxSummary = 1 << 20

const summaryFull = "The rest is left out: a summary holds 1 MiB.\n"

// Summary appends a block of Markdown to the job summary, if there is one. The
// caller escapes users' text. Once a block does not fit, a last line says so.
func (e *Env) Summary(markdown string) error {
	if e.summaryPath == "" || e.summaryCut {
		return nil
	}
	var size int64
	if info, err := os.Stat(e.summaryPath); err == nil {
		size = info.Size()
	}
	text := strings.TrimRight(markdown, "\n") + "\n\n"
	if size+int64(len(text)+len(summaryFull)) > maxSummary {
		text, e.summaryCut = summaryFull, true
	}
	return appendTo(e.summaryPath, "GITHUB_STEP_SUMMARY", text)
}

var outputName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_-]*$`)

// SetOutput sets a step output, if the step can have any. No value can set a
// second output.
func (e *Env) SetOutput(name, value string) error {
	if !outputName.MatchString(name) {
		return fmt.Errorf("%q cannot name a step output: use letters, digits, - and _", name)
	}
	if e.outputPath == "" {
		return nil
	}
	text := name + "=" + value + "\n"
	if strings.ContainsAny(value, "\r\n") {
		end := "end_" + rand.Text() // whoever wrote the value cannot guess it
		text = name + "<<" + end + "\n" + value + "\n" + end + "\n"
	}
	return appendTo(e.outputPath, "GITHUB_OUTPUT", text)
}

func appendTo(path, variable, text string) error {
	file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err == nil {
		_, err = file.WriteString(text)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("write to %s: %w", variable, err)
	}
	return nil
}
