package txbody_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestASlipHoldsOnlyWhatARecordCan(t *testing.T) {
	policy := sampleSlips(t)[5]
	for _, bad := range []string{"\xff", "\x00"} {
		if _, err := txbody.ParseSlip(strings.Replace(policy.String(), `"x"`, `"x`+bad+`"`, 1)); err == nil {
			t.Errorf("a policy with %q was read", bad)
		}
	}
	policy.Policy += strings.Repeat("x", txbody.MaxLength+1-len(policy.String()))
	if _, err := txbody.ParseSlip(strings.Replace(policy.String(), ": ", ":", 1)); !errors.Is(err, txbody.ErrTooLong) {
		t.Errorf("one character too long in its plain form: %v", err)
	}
	if _, err := txbody.ParseSlipVotes(policy.String()); !errors.Is(err, txbody.ErrTooLong) {
		t.Errorf("its votes: %v", err)
	}
}
