package site_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestServe(t *testing.T) {
	l := lt.New(t, lt.Config{})
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	ready, ended := make(chan string), make(chan error, 1)
	server := site.Server{Dir: l.Save(), Ready: func(url string) { ready <- url }}
	go func() { ended <- site.Serve(ctx, server) }()
	var url string
	select {
	case url = <-ready:
	case err := <-ended:
		t.Fatal(err)
	}
	if !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Fatalf("it listens at %s", url)
	}
	ask := func(method, host, path string, status int, want string) {
		t.Helper()
		request := lt.Must(http.NewRequestWithContext(ctx, method, url+path, nil))(t)
		request.Host = host
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		defer response.Body.Close()
		if got := response.Header.Get("Content-Type") + string(lt.Must(io.ReadAll(response.Body))(t)); response.StatusCode != status || !strings.Contains(got, want) {
			t.Errorf("%s %s/%s gives %d and %.200q, want %d and %q", method, host, path, response.StatusCode, got, status, want)
		}
	}
	ask(http.MethodGet, "", "", http.StatusOK, "Content-Security-Policy")
	ask(http.MethodGet, "localhost:1", "assets/main.js", http.StatusOK, "text/javascript")
	ask(http.MethodGet, "", "ledger.json", http.StatusOK, `"block_height": 1,`)
	ask(http.MethodGet, "rebound.example", "ledger.json", http.StatusForbidden, "only as 127.0.0.1")
	ask(http.MethodPost, "", "ledger.json", http.StatusMethodNotAllowed, "read-only")
	ask(http.MethodGet, "", ".git/config", http.StatusNotFound, "")
	ask(http.MethodGet, "", "assets/../../.git/config", http.StatusNotFound, "")

	l.Land(l.Pay("alice", "bob", 1, ""))
	l.Save()
	ask(http.MethodGet, "", "data/summary.json", http.StatusOK, l.Tip().String())

	stop()
	must(t, <-ended)
}

func TestServeOnAPortInUse(t *testing.T) {
	taken := lt.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	defer taken.Close()
	err := site.Serve(t.Context(), site.Server{Dir: lt.New(t, lt.Config{}).Save(), Port: taken.Addr().(*net.TCPAddr).Port})
	if !strings.Contains(hint.Of(err), "--port") {
		t.Errorf("got %v, with the hint %q", err, hint.Of(err))
	}
}
