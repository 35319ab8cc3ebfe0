@echo off
rem scripts/start for Windows: sets up whatever is missing, then runs barrier-gui with these arguments.
setlocal DisableDelayedExpansion
set "ROOT=%~dp0.."
rem VTK has wheels only for an x64 Python, which also runs on ARM machines.
set "CHECK=import sys, sysconfig; sys.exit(sys.version_info[:2] not in [(3, 11), (3, 12), (3, 13)] or sysconfig.get_platform() != 'win-amd64')"
set "FOUND="
if defined PYTHON "%PYTHON%" -c "%CHECK%" >nul 2>&1 && set FOUND="%PYTHON%"
if not defined FOUND py -3.13 -c "%CHECK%" >nul 2>&1 && set "FOUND=py -3.13"
if not defined FOUND py -3.12 -c "%CHECK%" >nul 2>&1 && set "FOUND=py -3.12"
if not defined FOUND py -3.11 -c "%CHECK%" >nul 2>&1 && set "FOUND=py -3.11"
if not defined FOUND call python -c "%CHECK%" >nul 2>&1 && set "FOUND=call python"

set "STATUS=1"
if not defined FOUND >&2 echo Barrier GUI needs Python 3.11, 3.12 or 3.13 for x64. Install one from python.org, or name it in PYTHON.
if not defined FOUND goto end
%FOUND% "%ROOT%\scripts\install_packages.py" || goto end
"%ROOT%\.venv\Scripts\barrier-gui.exe" %*
set "STATUS=%ERRORLEVEL%"

:end
rem After a double click, the console would close before a failure could be read.
if not "%STATUS%"=="0" if "%~1"=="" pause
exit /b %STATUS%
