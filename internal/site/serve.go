package site

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Server shows the site of a clone to this machine alone.
type Server struct {
	Dir string // the clone
	// Rev is what to show, by default the ledger's default branch. It is looked
	// up whenever the explorer is loaded, so a reload shows what was pulled.
	Rev string
	// Port is on 127.0.0.1. With 0, the system picks a free one.
	Port       int
	Repository string                // as in Options
	Progress   func(done, total int) // as in Options
	// Built, if set, is told of each site made, and Ready of the address.
	Built func(*Result)
	Ready func(url string)
}

// Serve serves until the context ends, which is no error.
func Serve(ctx context.Context, s Server) error {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(s.Port)))
	if err != nil {
		return hint.With(err, "choose another port with --port, or 0 for any that is free")
	}
	defer listener.Close()
	h := &handler{Server: s}
	if err := h.refresh(ctx); err != nil {
		return err
	}
	if s.Ready != nil {
		s.Ready("http://" + listener.Addr().String() + "/")
	}
	server := &http.Server{Handler: h, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })() // Serve reports how it ended
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// A handler keeps the site in memory, so that no request can name a file on the disk.
type handler struct {
	Server
	mu    sync.Mutex
	tip   object.ID
	files map[string][]byte
}

// refresh makes the site again if the revision has moved.
func (h *handler) refresh(ctx context.Context) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	c, err := clone.Open(ctx, h.Dir)
	if err != nil {
		return err
	}
	defer c.Close()
	var tip object.ID
	if h.Rev == "" {
		tip, err = c.LedgerTip(ctx)
	} else {
		tip, err = c.Resolve(ctx, h.Rev)
	}
	if err != nil || tip == h.tip {
		return err
	}
	files := map[string][]byte{}
	result, err := Generate(ctx, c.Repo, Options{Tip: tip, Repository: h.Repository, Progress: h.Progress}, func(name string, data []byte) error {
		files[name] = data
		return nil
	})
	if err != nil {
		return err
	}
	if h.tip, h.files = tip, files; h.Built != nil {
		h.Built(result)
	}
	return nil
}

// contentTypes does not ask the system, whose table on Windows may call a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".json": "application/json",
	".gz":   "application/gzip",
	".svg":  "image/svg+xml",
	".atom": "application/atom+xml",
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Security-Policy", "frame-ancestors 'none'") // the page states the rest itself
	w.Header().Set("Cache-Control", "no-cache")
	// Any site can point a name of its own at 127.0.0.1, and would then read a private ledger.
	if host := (&url.URL{Host: r.Host}).Hostname(); host != "127.0.0.1" && !strings.EqualFold(host, "localhost") {
		http.Error(w, "This explorer answers only as 127.0.0.1 or localhost.", http.StatusForbidden)
		return
	}
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "This explorer is read-only.", http.StatusMethodNotAllowed)
		return
	}
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), "index.html")
	if name == summaryPath || name == ledgerPath {
		if err := h.refresh(r.Context()); err != nil {
			http.Error(w, fmt.Sprintf("The clone cannot be read: %v", err), http.StatusInternalServerError)
			return
		}
	}
	h.mu.Lock()
	data, found := h.files[name]
	h.mu.Unlock()
	if !found {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", cmp.Or(contentTypes[path.Ext(name)], "text/plain; charset=utf-8"))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(data))
}
