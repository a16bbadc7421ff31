"""What both ends of a call or a queue share: conversion, addresses, channels and refusals."""
