"""A convolution that feeds an LSTM."""

from __future__ import annotations

from torch import nn

from models import settings
from models.forecast.cnn import Convolutions
from models.forecast.recurrent import Stack
from models.neural.probewise import Head, ProbewiseModel, Shape


class CnnLstm(ProbewiseModel[settings.Network]):
    def build(self, shape: Shape) -> nn.Module:
        layers = self.settings.layers
        body = nn.Sequential(
            Convolutions([shape.channels, layers[0]]), Stack(nn.LSTM, layers[0], layers, ways=1)
        )
        return Head(body, layers[-1], shape, self.settings.dropout)
