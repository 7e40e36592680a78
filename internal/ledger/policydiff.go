package ledger

import (
	"reflect"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
)

// Fields returns every field with its value as JSON, even those that
// [FormatPolicy] leaves out. The funds are none, since no vote on the policy sets them.
func (p Policy) Fields() []strictjson.Member[[]byte] {
	var all []strictjson.Member[[]byte]
	for field, value := range reflect.ValueOf(p).Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name != "funds" {
			all = append(all, strictjson.Member[[]byte]{Name: name, Value: strictjson.Marshal(value.Interface())})
		}
	}
	return all
}

// A Difference is one field of a policy, with its two values as JSON.
type Difference struct{ Field, Old, New string }

// Differences returns what another policy would change, for voters to read.
func (p Policy) Differences(next Policy) []Difference {
	oneLine := func(value []byte) string { return strings.Join(strings.Fields(string(value)), " ") }
	var all []Difference
	after := next.Fields()
	for i, before := range p.Fields() {
		if d := (Difference{before.Name, oneLine(before.Value), oneLine(after[i].Value)}); d.Old != d.New {
			all = append(all, d)
		}
	}
	return all
}
