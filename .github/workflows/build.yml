name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Check, test, build and self-test
        if: runner.os == 'Linux'
        run: bash .ci/run

      - name: Build
        if: runner.os != 'Linux'
        run: python packaging/run.py build
      - name: Self-test the bundle
        if: runner.os != 'Linux'
        run: python packaging/try_bundle.py
      - name: Make the installer
        if: runner.os == 'Windows'
        run: |
          choco install innosetup --no-progress -y
          & "${env:ProgramFiles(x86)}\Inno Setup 6\ISCC.exe" packaging\windows\mmpps.iss
      - name: Test
        if: runner.os != 'Linux'
        run: python packaging/run.py test

      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: MMPPS-${{ runner.os }}
          path: |
            dist/MMPPS-*
            dist/self-test/
