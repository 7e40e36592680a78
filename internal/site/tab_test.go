package site_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

// subPath is where the tests serve a site, as Pages does for a project.
const subPath = "/some/fork"

// browser is one Chromium for all tests, started by the first that needs it.
var browser struct {
	start sync.Once
	ctx   context.Context
	err   error
}

func TestMain(m *testing.M) {
	m.Run()
	if browser.ctx != nil {
		_ = chromedp.Cancel(browser.ctx) // the tests' verdict stands either way
	}
}

func skipOutsideCI(t *testing.T, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	var path string
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil && path == "" {
			path = found
		}
	}
	if path == "" {
		skipOutsideCI(t, "Chromium is missing: install it, or name it in CHROMIUM")
	}
	browser.start.Do(func() {
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
			chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
			chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
		browser.ctx, _ = chromedp.NewContext(context.Background(), chromedp.WithAllocatorOptions(options...))
		browser.err = chromedp.Do(browser.ctx)
	})
	if browser.err != nil {
		t.Fatalf("starting %s: %v", path, browser.err)
	}
	return browser.ctx
}

// A tab shows one site. Anything that the page writes to the console fails the
// test, unless it is expected.
type tab struct {
	t     *testing.T
	ctx   context.Context
	url   string
	loads int

	mu       sync.Mutex
	files    fs.FS
	bytes    int           // served so far
	hold     chan struct{} // if set, shards wait for it
	expected func(source string) bool
}

func fromNetwork(source string) bool { return source == "network" }

func open(t *testing.T, files fs.FS) *tab {
	t.Helper()
	b := &tab{t: t, files: files}
	server := httptest.NewServer(http.StripPrefix(subPath, b))
	t.Cleanup(server.Close)
	b.url = server.URL + subPath + "/"
	return b.start()
}

// another opens a second tab on the site that b serves.
func (b *tab) another() *tab { return (&tab{t: b.t, url: b.url}).start() }

func (b *tab) start() *tab {
	t := b.t
	t.Helper()
	ctx, closeTab := chromedp.NewContext(startBrowser(t))
	b.ctx = ctx
	var listening sync.WaitGroup
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			b.mu.Lock()
			if b.expected == nil || !b.expected(m.Source) {
				t.Errorf("console: %v", m)
			}
			b.mu.Unlock()
		}
	})
	t.Cleanup(func() { closeTab(); listening.Wait() })
	lt.Must(chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true}))(t)
	b.resize(1280, "light")
	return b
}

func (b *tab) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	b.mu.Lock()
	files, hold := b.files, b.hold
	// An unpacked shard goes out as from a host that declares its encoding.
	if _, err := fs.Stat(files, name); err != nil {
		name, r.URL.Path = strings.TrimSuffix(name, ".gz"), strings.TrimSuffix(r.URL.Path, ".gz")
	}
	if info, err := fs.Stat(files, name); err == nil {
		b.bytes += int(info.Size())
	}
	b.mu.Unlock()
	if hold != nil && strings.HasPrefix(name, "data/") {
		select {
		case <-hold:
		case <-r.Context().Done():
		}
	}
	http.FileServerFS(files).ServeHTTP(w, r)
}

// change alters what is served while the page is open.
func (b *tab) change(edit func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	edit()
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) resize(width int64, scheme string) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(width, 800))
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"}}
	lt.Must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}))(b.t)
}

// call runs the body of an async function in the page, which has args.
func call[T any](b *tab, body string, args ...any) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	script := fmt.Sprintf("(async (args) => {%s})(%s)", body, lt.Must(json.Marshal(args))(b.t))
	v, err := chromedp.Run(ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%.200s: %v", body, err)
	}
	return v
}

// until waits for a condition to hold in the page.
func (b *tab) until(condition string) {
	b.t.Helper()
	call[bool](b, `while (!(`+condition+`)) await new Promise((go) => setTimeout(go, 5)); return true`)
}

// settle waits until the page and its checks are drawn.
func (b *tab) settle() {
	b.t.Helper()
	b.until(`!document.querySelector("[aria-busy]")`)
}

// load opens an address anew, as a shared link does.
func (b *tab) load(route string) {
	b.t.Helper()
	b.loads++ // or only the fragment would change
	b.do(chromedp.Navigate(fmt.Sprintf("%s?%d%s", b.url, b.loads, route)))
	b.settle()
}

// navigate does something that changes the address, and waits for the new page.
func (b *tab) navigate(act func()) {
	b.t.Helper()
	call[bool](b, `window.moved = false; addEventListener("hashchange", () => { window.moved = true }, { once: true }); return true`)
	act()
	b.until(`window.moved`)
	b.settle()
}

func (b *tab) visit(route string) {
	b.t.Helper()
	if b.route() != route {
		b.navigate(func() { call[string](b, `return location.hash = args[0]`, route) })
	}
}

func (b *tab) follow(selector string) {
	b.t.Helper()
	b.navigate(func() { b.click(selector) })
}

func (b *tab) click(selector string) {
	b.t.Helper()
	call[bool](b, `document.querySelector(args[0]).click(); return true`, selector)
}

func (b *tab) route() string { return call[string](b, `return location.hash`) }

func (b *tab) texts(selector string) []string {
	b.t.Helper()
	return call[[]string](b, `return [...document.querySelectorAll(args[0])].map((e) => e.textContent)`, selector)
}

func (b *tab) links(selector string) []string {
	b.t.Helper()
	return call[[]string](b, `return [...document.querySelectorAll(args[0])].map((e) => e.getAttribute("href"))`, selector)
}

// shows requires each text somewhere in the page.
func (b *tab) shows(want ...string) {
	b.t.Helper()
	page := b.texts("body")[0]
	for _, text := range want {
		if !strings.Contains(page, text) {
			b.t.Errorf("%s lacks %.100q:\n%.1500s", b.route(), text, strings.Join(b.texts("main"), ""))
		}
	}
}

// verdict requires an outcome of the page's checks, and each text with it.
func (b *tab) verdict(outcome string, want ...string) {
	b.t.Helper()
	if got := call[string](b, `return document.querySelector(".verdict")?.dataset.outcome ?? "none"`); got != outcome {
		b.t.Errorf("%s: the verdict is %q, want %q: %q", b.route(), got, outcome, b.texts(".verdict li"))
	}
	b.shows(want...)
}

// search types into the box, by keyboard alone.
func (b *tab) search(text string) {
	b.t.Helper()
	b.navigate(func() {
		b.do(chromedp.KeyEvent("/"))
		call[string](b, `return document.activeElement.value = args[0]`, text)
		b.do(chromedp.KeyEvent("\r"))
	})
}
