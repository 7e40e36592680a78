package round

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// maxFaults is how many faults of one file are named.
const maxFaults = 20

// A document is a YAML file that is being read, with the faults found so far.
//
// Every value is read as the text that was typed. YAML's own types never apply,
// so 010 is not eight and "no" is a name.
type document struct {
	root   value
	faults []fault
}

type fault struct {
	line int
	err  error
}

// A value is one place in a document. Reading one that is absent gives a zero
// result, and reading one as what it is not also notes a fault.
type value struct {
	doc *document
	// node is nil if the value is absent.
	node *yaml.Node
	// key and line say where it stands, for a fault.
	key  string
	line int
}

// An entry is one "key: value" of a mapping.
type entry struct {
	key   value
	value value
}

func parseDocument(content string) (*document, error) {
	if err := checkCharacters(content); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(strings.NewReader(content))
	var first, second yaml.Node
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		return nil, hint.With(errors.New("it is empty"), "`gitcoin round --example` prints one to start from")
	}
	if err == nil {
		err = decoder.Decode(&second)
	}
	if err == nil {
		return nil, fmt.Errorf("line %d: a second document begins here; delete its line of dashes", second.Line)
	}
	if !errors.Is(err, io.EOF) {
		return nil, syntaxError(err)
	}
	doc := new(document)
	doc.root = value{doc: doc, node: first.Content[0], key: "the file", line: first.Content[0].Line}
	return doc, nil
}

// unseen has the faults that an editor does not show, and that the parser would blame on another line or on none.
var unseen = []struct {
	pattern *regexp.Regexp
	problem string
}{
	{regexp.MustCompile(`[^\P{Cc}\t]`), "it has a control character; delete that"},
	{regexp.MustCompile(`^ *\t\s*[^\s#]`), "it is indented with a tab; use spaces"},
	{regexp.MustCompile(`^(?: *|[^#]*[:-])[^\P{Zs} ]+[^\p{Zs}#]`), "it has a no-break space; type a plain one"},
}

func checkCharacters(content string) error {
	for i, line := range strings.Split(content, "\n") {
		for _, u := range unseen {
			if u.pattern.MatchString(line) {
				return fmt.Errorf("line %d: %s", i+1, u.problem)
			}
		}
	}
	return nil
}

func syntaxError(err error) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	// The parser names every line but the first, and none for an alias.
	if !strings.HasPrefix(message, "line ") && !strings.Contains(message, "anchor") {
		message = "line 1: " + message
	}
	return hint.With(errors.New(message), "look at that line and the next: write names with no @, "+
		"and put text in quotation marks if it has a colon or begins with a sign")
}

// err returns the faults in the order of their lines, or nil if there are none.
func (d *document) err() error {
	slices.SortStableFunc(d.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	var errs []error
	for _, f := range d.faults[:min(len(d.faults), maxFaults)] {
		errs = append(errs, f.err)
	}
	if more := len(d.faults) - maxFaults; more > 0 {
		errs = append(errs, fmt.Errorf("and %d more", more))
	}
	return hint.With(errors.Join(errs...), "`gitcoin round --example` shows every setting")
}

func (v value) absent() bool { return v.node == nil }

// faultf notes a fault. Only the first of a line is kept, since the others follow from it.
func (v value) faultf(format string, args ...any) {
	if slices.ContainsFunc(v.doc.faults, func(f fault) bool { return f.line == v.line }) {
		return
	}
	err := fmt.Errorf("line %d: %s: %s", v.line, text.Line(text.Cut(v.key, 60)), fmt.Sprintf(format, args...))
	v.doc.faults = append(v.doc.faults, fault{v.line, err})
}

// is reports whether a value is present, has content, and is of a kind. Form says how that kind is written.
func (v value) is(kind yaml.Kind, form string) bool {
	switch n := v.node; {
	case n == nil:
	case n.Kind == yaml.AliasNode, n.Anchor != "", n.Style&yaml.TaggedStyle != 0:
		v.faultf("anchors, aliases and tags are not read; put text that begins with &, * or ! in quotation marks")
	case n.Tag == "!!null", len(n.Content) == 0 && textfile.Trim(n.Value) == "":
		v.faultf("it is empty; write %s, or delete it", form)
	case n.Kind != kind:
		v.faultf("write %s", form)
	default:
		return true
	}
	return false
}

// text reads one line of text.
func (v value) text() string {
	if !v.is(yaml.ScalarNode, "one value") {
		return ""
	}
	s := norm.NFC.String(textfile.Trim(v.node.Value))
	if strings.ContainsAny(s, "\r\n") {
		v.faultf("write one line")
	}
	if strings.IndexAny(s, "“”„‘’«") == 0 {
		v.faultf("write straight quotation marks, or none")
	}
	return s
}

// isBareWordOf reports whether a value is one of some words, with no quotation marks.
func (v value) isBareWordOf(words []string) bool {
	return v.node.Style == 0 && slices.Contains(words, v.node.Value)
}

// parsed reads a value's text with a parser.
func parsed[T any](v value, parse func(string) (T, error)) T {
	var zero T
	s := v.text()
	if s == "" {
		return zero
	}
	result, err := parse(s)
	if err != nil {
		v.faultf("%v", err)
		return zero
	}
	return result
}

// items reads a list.
func (v value) items() []value {
	if !v.is(yaml.SequenceNode, `a list, as [a, b] or as lines that begin with "- "`) {
		return nil
	}
	var items []value
	for _, n := range v.node.Content {
		items = append(items, value{doc: v.doc, node: n, key: v.key, line: n.Line})
	}
	return items
}

// distinct reads a list in which nothing stands twice, in any letter case.
func distinct(v value, read func(value) string) []string {
	var all []string
	seen := map[string]bool{}
	for _, item := range v.items() {
		s := read(item)
		if s != "" && seen[strings.ToLower(s)] {
			item.faultf("%.60q stands twice", s)
		}
		seen[strings.ToLower(s)] = true
		all = append(all, s)
	}
	return all
}

// entries reads a mapping in which no key stands twice, in any letter case.
func (v value) entries() []entry {
	if !v.is(yaml.MappingNode, `lines of the form "key: value"`) {
		return nil
	}
	var entries []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := value{doc: v.doc, node: pair[0], key: cmp.Or(pair[0].Value, v.key), line: pair[0].Line}
		folded := strings.ToLower(key.text())
		if first, again := lines[folded]; again {
			key.faultf("it stands on line %d already", first)
			continue
		}
		lines[folded] = key.line
		entries = append(entries, entry{key, value{doc: v.doc, node: pair[1], key: key.key, line: key.line}})
	}
	return entries
}

// fields are the values of a mapping whose keys are known.
type fields struct {
	parent value
	byKey  map[string]value
	// whole is false if the mapping is absent or at fault. A key that it lacks is then no fault of its own.
	whole bool
}

// fields reads a mapping that has no keys but these.
func (v value) fields(keys ...string) fields {
	entries := v.entries()
	f := fields{parent: v, byKey: map[string]value{}, whole: entries != nil}
	for _, e := range entries {
		key := e.key.node.Value
		if !slices.Contains(keys, key) {
			e.key.faultf("there is no such setting here, only %s; check its spelling and its indentation",
				strings.Join(keys, ", "))
			f.whole = false
		}
		f.byKey[key] = e.value
	}
	return f
}

func (f fields) optional(key string) value { return f.byKey[key] }

func (f fields) required(key string) value {
	v := f.optional(key)
	if v.absent() && f.whole {
		f.parent.faultf("%q is missing", key)
	}
	return v
}
