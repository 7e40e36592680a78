// Package jsonobj reads a JSON object so that every reader sees the same
// values: names match exactly and none may repeat, where encoding/json would
// fold case and let the last one win. Members that the caller does not know
// are written back in their place.
package jsonobj

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// Object is a JSON object with its members in order. The zero value is empty.
type Object struct {
	names  []string
	values map[string]json.RawMessage
}

// UnmarshalJSON implements [json.Unmarshaler].
func (o *Object) UnmarshalJSON(data []byte) error {
	*o = Object{}
	dec := json.NewDecoder(bytes.NewReader(data))
	if open, err := dec.Token(); err != nil || open != json.Delim('{') {
		return errors.New("expected a JSON object")
	}
	for dec.More() {
		token, err := dec.Token()
		if err != nil {
			return err
		}
		name, _ := token.(string)
		if o.Has(name) {
			return fmt.Errorf("%.40q is given twice", name)
		}
		var value json.RawMessage
		if err := dec.Decode(&value); err != nil {
			return err
		}
		o.put(name, value)
	}
	return nil
}

// MarshalJSON implements [json.Marshaler].
func (o Object) MarshalJSON() ([]byte, error) {
	members := make([][]byte, len(o.names))
	for i, name := range o.names {
		quoted, err := Format(name)
		if err != nil {
			return nil, err
		}
		members[i] = fmt.Appendf(nil, "%s:%s", quoted, o.values[name])
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}

// Has reports whether the object has a member of that name.
func (o *Object) Has(name string) bool { return o.values[name] != nil }

// Get decodes a member into v. One that is absent or null is an error.
func (o *Object) Get(name string, v any) error {
	if !o.Has(name) || string(o.values[name]) == "null" {
		return fmt.Errorf("%q is missing", name)
	}
	if err := Parse(o.values[name], v); err != nil {
		return fmt.Errorf("%q: %w", name, err)
	}
	return nil
}

// Set replaces a member, or adds it at the end.
func (o *Object) Set(name string, v any) error {
	value, err := Format(v)
	if err != nil {
		return err
	}
	o.put(name, value)
	return nil
}

func (o *Object) put(name string, value json.RawMessage) {
	if o.values == nil {
		o.values = map[string]json.RawMessage{}
	}
	if !o.Has(name) {
		o.names = append(o.names, name)
	}
	o.values[name] = value
}

// Parse is [json.Unmarshal] with errors that speak of the file, not of Go.
func Parse(data []byte, v any) error {
	err := json.Unmarshal(data, v)
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", 1+bytes.Count(data[:e.Offset], []byte("\n")), err)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("unexpected JSON %.40s", e.Value)
	}
	return err
}

// Format returns v as an indented document, with & < and > left as they are.
func Format(v any) ([]byte, error) {
	var out bytes.Buffer
	enc := json.NewEncoder(&out)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	err := enc.Encode(v)
	return out.Bytes(), err
}
