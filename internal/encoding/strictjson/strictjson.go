// Package strictjson reads and writes the JSON of ledger files.
//
// Two parsers that disagree about a file disagree about who owns a coin, so
// everything on which parsers differ is refused: repeated names, names in
// another letter case, unknown names, fractions or exponents for integers,
// invalid UTF-8 and a second document.
package strictjson

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// ErrUnknownField is wrapped by the error for a name that the target lacks.
var ErrUnknownField = errors.New("unknown field")

// Unmarshal decodes data, which must be one JSON object, into v.
func Unmarshal(data []byte, v any) error {
	if err := checkStart(data); err != nil {
		return err
	}
	if err := json.Unmarshal(data, v, json.RejectUnknownMembers(true)); err != nil {
		return explain(data, err)
	}
	return nil
}

// A Member is one name of a JSON object, with its value.
type Member[T any] struct {
	Name  string
	Value T
}

// Members decodes a JSON object whose order matters.
func Members[T any](data []byte) ([]Member[T], error) {
	var values map[string]T
	if err := Unmarshal(data, &values); err != nil {
		return nil, err
	}
	members := make([]Member[T], 0, len(values))
	d := jsontext.NewDecoder(bytes.NewBuffer(data))
	_, err := d.ReadToken()
	for err == nil && d.PeekKind() == '"' {
		var token jsontext.Token
		if token, err = d.ReadToken(); err == nil {
			name := token.String()
			members = append(members, Member[T]{name, values[name]})
			err = d.SkipValue()
		}
	}
	return members, err
}

// Marshal encodes v indented by two, with a final newline. It panics if v has
// no JSON form: callers pass fixed types, holding text that they have checked.
func Marshal(v any) []byte {
	data, err := json.Marshal(v, jsontext.WithIndent("  "), json.Deterministic(true))
	if err != nil {
		panic(fmt.Sprintf("strictjson: %v", err))
	}
	return append(data, '\n')
}

// AppendString appends s as [Marshal] would write it, and panics where that would.
func AppendString(b []byte, s string) []byte {
	b, err := jsontext.AppendQuote(b, s)
	if err != nil {
		panic(fmt.Sprintf("strictjson: %v", err))
	}
	return b
}

// Object is a list of members that is encoded as an object, in order.
type Object[T any] []Member[T]

// MarshalJSON implements json.Marshaler.
func (o Object[T]) MarshalJSON() ([]byte, error) {
	var buf bytes.Buffer
	e := jsontext.NewEncoder(&buf)
	err := e.WriteToken(jsontext.BeginObject)
	for _, m := range o {
		err = errors.Join(err, e.WriteToken(jsontext.String(m.Name)), json.MarshalEncode(e, m.Value))
	}
	err = errors.Join(err, e.WriteToken(jsontext.EndObject))
	return buf.Bytes(), err
}

// checkStart names the faults that an editor causes and a syntax error hides.
func checkStart(data []byte) error {
	text := bytes.TrimLeft(data, " \t\r\n")
	switch {
	case len(text) == 0:
		return errors.New("it is empty; it must be a JSON object")
	case bytes.HasPrefix(data, []byte("\xef\xbb\xbf")):
		return errors.New("it begins with a byte-order mark; save it as UTF-8 without one")
	case bytes.IndexByte(data[:min(len(data), 4)], 0) >= 0:
		return errors.New("it is encoded as UTF-16 or UTF-32; save it as UTF-8")
	case !utf8.Valid(data):
		return errors.New("it is not valid UTF-8; save it as UTF-8")
	case text[0] != '{':
		return errors.New("it must be a JSON object, beginning with {")
	}
	return nil
}

// explain words an error for the person who edited the file. The library's
// own messages speak of Go types, and vary on purpose between runs.
func explain(data []byte, err error) error {
	if e, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return fmt.Errorf("%.70q is given twice", e.JSONPointer.LastToken())
		}
		line := 1 + bytes.Count(data[:min(e.ByteOffset, int64(len(data)))], []byte("\n"))
		return fmt.Errorf("line %d is not valid JSON: %w", line, e.Err)
	}
	e, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		return err
	}
	name := e.JSONPointer.LastToken()
	switch {
	case errors.Is(err, json.ErrUnknownName):
		return fmt.Errorf("%w %.70q", ErrUnknownField, name)
	case e.JSONKind == '0' && e.Err != nil:
		return fmt.Errorf("%.70q must be a whole number in range, with no point or exponent", name)
	case e.Err != nil:
		return fmt.Errorf("%.70q: %w", name, e.Err)
	}
	return fmt.Errorf("%.70q has a value of the wrong type", name)
}
