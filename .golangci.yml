version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nolintlint, unconvert, revive]
  settings:
    revive:
      rules:
        - name: exported
        - name: package-comments
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
