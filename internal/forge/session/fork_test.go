package session

import (
	"errors"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestFineGrainedTokenIsNamed(t *testing.T) {
	refused := hint.With(errors.New("fork the repository: Resource not accessible by personal access token (HTTP 403)"), "fork it in a browser")
	if step := hint.Of(Explain(refused)); !strings.Contains(step, "classic token") {
		t.Errorf("the next step is %q", step)
	}
	if step := hint.Of(Explain(errors.New("Not Found (HTTP 404)"))); step != "" {
		t.Errorf("another refusal has the next step %q", step)
	}
}
