import numba
O=dict(nogil=True,error_model="numpy",no_cfunc_wrapper=True,_nrt=False)
entry_point=numba.njit(cache=True,**O); kernel=numba.njit(no_cpython_wrapper=True,**O); inlined=numba.njit(no_cpython_wrapper=True,forceinline=True,**O)
