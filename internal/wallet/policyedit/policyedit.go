// Package policyedit turns what a person types or saves into the policy to
// propose. Fields that they leave out keep their present values, and
// [ledger.ParsePolicy] has the last word.
package policyedit

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

type fields map[string]json.RawMessage

func fieldsOf(p ledger.Policy) fields {
	f := fields{}
	for _, field := range p.Fields() {
		f[field.Name] = field.Value
	}
	return f
}

// Fields returns the names that can be set, sorted.
func Fields() []string {
	f := fieldsOf(ledger.DefaultPolicy())
	delete(f, "ledger_id")
	delete(f, "moves")
	return slices.Sorted(maps.Keys(f))
}

// Merge returns a policy with the fields of a JSON file set.
func Merge(p ledger.Policy, t textfile.Text) (ledger.Policy, error) {
	var edits fields
	if err := strictjson.Unmarshal([]byte(textfile.Trim(t.Content)), &edits); err != nil {
		return p, err
	}
	return apply(p, edits)
}

// Set returns a policy with some settings made, each written as FIELD=VALUE.
// The council also takes council+=NAME and council-=NAME.
func Set(p ledger.Policy, settings []string) (ledger.Policy, error) {
	settings, err := expandCouncil(p.Council, settings)
	if err != nil {
		return p, err
	}
	now, edits := fieldsOf(p), fields{}
	for _, setting := range settings {
		name, value, ok := strings.Cut(setting, "=")
		name = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "-", "_")
		switch {
		case !ok:
			return p, hint.With(fmt.Errorf("%.60q is not FIELD=VALUE", setting), "write it as expiry_hours=72")
		case now[name] == nil:
			return p, unknown(name)
		case edits[name] != nil:
			return p, fmt.Errorf("%s is given twice", name)
		}
		typed, err := parseLike(now[name], strings.TrimSpace(value))
		if name == "name" || name == "symbol" || name == "home" || name == "clock_reset" {
			typed = strings.TrimSpace(value) // free text keeps its case
		}
		if err == nil {
			edits[name], err = json.Marshal(typed)
		}
		if err != nil {
			return p, fmt.Errorf("%s: %w", name, err)
		}
	}
	return apply(p, edits)
}

// parseLike reads a value of the type that a field has now.
func parseLike(now json.RawMessage, value string) (any, error) {
	switch lower := strings.ToLower(value); now[0] {
	case '"':
		return lower, nil
	case 't', 'f':
		if lower != "true" && lower != "false" {
			return nil, fmt.Errorf("%.30q is not true or false", value)
		}
		return lower == "true", nil
	case '[':
		return splitNames(value), nil
	}
	if value == "0" {
		return 0, nil
	}
	return payout.ParseAmount(value)
}

func apply(p ledger.Policy, edits fields) (ledger.Policy, error) {
	// A rule set brings what it needs, unless the edits say otherwise.
	if string(edits["rules"]) == "2" {
		p = p.Under(ledger.Rules2)
	}
	next := fieldsOf(p)
	if len(p.Funds) > 0 {
		next["funds"] = strictjson.Marshal(p.Funds)
	}
	for _, name := range slices.Sorted(maps.Keys(edits)) {
		if next[name] == nil {
			return p, unknown(name)
		}
		next[name] = edits[name]
	}
	// A maintainer has nothing to merge of a slip, so slips go when auto_merge does.
	if string(edits["auto_merge"]) == "false" && edits["slips"] == nil {
		next["slips"] = edits["auto_merge"]
	}
	data, err := json.Marshal(next)
	if err != nil {
		return p, err
	}
	edited, err := ledger.ParsePolicy(data)
	if err == nil && len(p.Funds) > 0 && !reflect.DeepEqual(edited.Funds, p.Funds) {
		return p, hint.Refused(hint.With(errors.New("it changes the funds, which no vote on the policy can"), "leave them out; a fund's signers use `gitcoin fund edit`"))
	}
	return edited, err
}

func unknown(name string) error {
	return hint.With(fmt.Errorf("a policy has no field %.40q", name), "its fields are %s", strings.Join(Fields(), ", "))
}
