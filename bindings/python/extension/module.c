#define N3P_IMPORTS_NUMPY
#include "api.h"

PyMODINIT_FUNC PyInit__core(void);

/* Like NumPy's, this module serves one interpreter. */
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "newton3p._core", .m_size = -1};

PyMODINIT_FUNC PyInit__core(void)
{
    PyObject *module = PyArray_ImportNumPyAPI() < 0 ? NULL : PyModule_Create(&definition);
    if (module && (PyModule_AddFunctions(module, array_functions) < 0 ||
                   PyModule_AddFunctions(module, fsolve_functions) < 0 ||
                   PyModule_AddFunctions(module, linear_functions) < 0 ||
                   PyModule_AddFunctions(module, nonlinear_functions) < 0 ||
                   PyModule_AddStringConstant(module, "version", n3p_version()) < 0)) {
        Py_CLEAR(module);
    }
    return module;
}
